package setup

import "testing"

func TestMistakesInItems(t *testing.T) {
	const fee = `{date = 2024-03-05, name = "Fee", amount = 5},`

	testMistakes(t, flatTariff+oneAccount+"item = ["+fee, "]", []mistake{
		{
			name: "no date", config: `{name = "Fee", amount = 5}`,
			key: "account[0].item[1].date", problem: "every item needs one",
		},
		{
			name: "a year with a slip", config: `{date = 0024-03-05, name = "Fee", amount = 5}`,
			key: "account[0].item[1].date", problem: "in the years 2000 to 2200",
		},
		{
			name: "no name", config: `{date = 2024-03-05, name = " ", amount = 5}`,
			key: "account[0].item[1].name", problem: "every item needs one",
		},
		{
			name: "no amount", config: `{date = 2024-03-06, name = "Fee"}`,
			key: "account[0].item[1].amount", problem: "every item needs one",
		},
		{
			name: "a fraction of a cent", config: `{date = 2024-03-06, name = "Fee", amount = 0.001}`,
			key: "account[0].item[1].amount", problem: "at most 2 decimals",
		},
		{
			name: "the same date and name", config: `{date = 2024-03-05, name = "Fee", amount = 6}`,
			key: "account[0].item[1].name", problem: `two items of 2024-03-05 are named "Fee"`,
		},
	})
}
