package layout

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
)

// taxAdjustment is a lump sum that corrects the tax of all March, on a bill for March.
func taxAdjustment() billing.Line {
	return billing.Line{
		Kind:     billing.AdjustmentLine,
		Quantity: number("1"),
		Price:    number("11.01"),
		Amount:   number("11.01"),
		Basis: &billing.Basis{
			Shorthand: true,
			Adjusts:   string(billing.TaxLine),
			Name:      "Tax 22%",
			Correction: &billing.Correction{
				Bill:   "2024-0007",
				Reason: billing.ReadingsReason,
				Price:  number("0.22"),
				Cost:   optional("81.73"),
				Billed: optional("70.72"),
			},
		},
	}
}

func TestAnAdjustmentNamesItsPeriodItsBillAndItsReason(t *testing.T) {
	tests := []struct{ language, title, detail string }{
		{
			title: "Adjustment: Tax 22%, 2024-03-01 to 2024-03-31",
			detail: "corrects statement 2024-0007, because new meter readings have arrived; " +
				"it now comes to 81.73 EUR, less 70.72 EUR billed before",
		},
		{
			language: "en",
			title:    "Adjustment: VAT 22%, 1 Mar 2024 to 31 Mar 2024",
			detail:   "corrects statement 2024-0007, because new meter readings",
		},
		{
			language: "it",
			title:    "Conguaglio: IVA 22%, dal 01/03/2024 al 31/03/2024",
			detail:   "rettifica il rendiconto 2024-0007, perché sono arrivate nuove letture",
		},
		{
			language: "de",
			title:    "Nachberechnung: MwSt. 22\u00A0%, 01.03.2024 bis 31.03.2024",
			detail:   "berichtigt die Abrechnung 2024-0007, weil neue Zählerstände eingegangen sind; jetzt 81,73 EUR",
		},
		{
			language: "fr",
			title:    "Régularisation\u00A0: TVA 22\u00A0%, du 01/03/2024 au 31/03/2024",
			detail:   "corrige le décompte 2024-0007, car de nouveaux relevés",
		},
		{
			language: "es",
			title:    "Regularización: IVA 22\u00A0%, del 01/03/2024 al 31/03/2024",
			detail:   "corrige la liquidación 2024-0007, porque han llegado nuevas lecturas",
		},
	}
	for _, test := range tests {
		row := viewOfLine(test.language, taxAdjustment()).row()
		require.Equal(t, test.title, row[0].Text)
		require.Contains(t, row[0].Detail, test.detail)
		require.Equal(t, "1", row[1].Text, "a lump sum has no decimals")
	}
}

func TestALineThatWasEditedByHandStillPrints(t *testing.T) {
	line := taxAdjustment()
	line.Description = "Edited"
	line.Basis.Adjusts = "unknown"
	line.Basis.Correction.Reason = "unknown"

	row := viewOfLine("it", line).row()
	require.Contains(t, row[0].Text, "Edited")
	require.Contains(t, row[0].Detail, "l’importo è cambiato")
}

func TestASheetSaysWhatKindOfBillItIs(t *testing.T) {
	b := emptyBill()
	b.Language = "de"
	b.Number = "2024-0009"

	b.Replaces = []string{"2024-0007"}
	require.Equal(t, []string{"Diese Abrechnung ersetzt die stornierte Abrechnung 2024-0007."}, TenantSheet(b).Alerts)

	b.IsSupplementary = true
	require.Equal(t, "Ergänzende Abrechnung 2024-0009", TenantSheet(b).Heading.Kind)
}
