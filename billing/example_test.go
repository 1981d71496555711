package billing_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
)

func Example() {
	pricePerKWh := billing.Number{Decimal: decimal.RequireFromString("0.25")}
	config := billing.Config{
		Timezone: "UTC",
		Currency: "EUR",
		Tariffs:  []billing.Tariff{{Name: "flat", Prices: billing.Prices{Price: &pricePerKWh}}},
		Accounts: []billing.Account{{Name: "Bakery", Tariff: "flat", Meters: []string{"main"}}},
	}

	start := time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC)
	job, err := billing.NewJob(config, billing.Range{From: start, To: start.Add(time.Hour)})
	if err != nil {
		log.Fatal(err)
	}

	history := billing.Memory{
		{Meter: "main", Field: "active_energy_import"}: {
			{Time: start, Value: 100},
			{Time: start.Add(30 * time.Minute), Value: 0}, // The meter restarts.
			{Time: start.Add(time.Hour), Value: 110},
		},
	}
	report, err := job.Run(context.Background(), history)
	if err != nil {
		log.Fatal(err)
	}

	statement := report.Statements[0]
	fmt.Println(statement.Energy, "kWh,", statement.Total.StringFixed(2), report.Currency)
	fmt.Println(statement.Notes[0])
	// Output:
	// 10 kWh, 2.50 EUR
	// main, energy: the reading of 0 at 2024-03-01 00:30 is discarded: those around it do not confirm it.
}
