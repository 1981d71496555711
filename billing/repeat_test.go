package billing_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
)

func TestAJobsPriceColumnsTakeThePlaceOfItsFiles(t *testing.T) {
	text := configWithLines(`{name = "Spot", per = "kWh", price_file = "quarters.csv", price_unit = "MWh"}`)

	config := loadConfig(t, text)
	config.ReadFile = nil
	config.PriceColumns = newJob(t, text, april).PriceColumns()
	job, err := billing.NewJob(config, april)
	require.NoError(t, err)

	report := runJob(t, job, billing.Memory{series("m", importField): steady(1)})
	require.Equal(t, "a 46.8", totalsOf(report), "1.56 for each of 30 days")
}

func TestEdgesAreThoseOfTheRangeItsDaysAndItsBands(t *testing.T) {
	config := configWithLines(`{name = "Day", per = "kWh", bands = ["day"], price = 1}`)
	job := newJob(t, config, between("2024-03-01 06:07", "2024-03-02 09:00"))

	var edges []string
	for _, edge := range job.Edges() {
		edges = append(edges, edge.Format(time.DateTime))
	}
	require.Equal(t, []string{
		"2024-03-01 06:07:00", "2024-03-01 08:00:00", "2024-03-01 20:00:00",
		"2024-03-02 00:00:00", "2024-03-02 08:00:00", "2024-03-02 09:00:00",
	}, edges)
}
