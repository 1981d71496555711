package words

import "github.com/wattline/wattline/billing"

// These phrases explain an adjustment, below its line. Like those in catalogue.go, each is given
// in English, Italian, German, French and Spanish, and the translations are model-written.
var (
	Corrects = phrase(
		"corrects statement {number}, because {reason}",
		"rettifica il rendiconto {number}, perché {reason}",
		"berichtigt die Abrechnung {number}, weil {reason}",
		"corrige le décompte {number}, car {reason}",
		"corrige la liquidación {number}, porque {reason}",
	)
	CostLessBilled = phrase(
		"it now comes to {cost}, less {billed} billed before",
		"ora risultano {cost}, meno {billed} già addebitati",
		"jetzt {cost}, abzüglich bereits berechneter {billed}",
		"le montant est désormais de {cost}, moins {billed} déjà facturés",
		"ahora asciende a {cost}, menos {billed} ya facturados",
	)
)

// reasons holds, for each reason of an adjustment, the clause that completes [Corrects].
var reasons = map[billing.Reason]*Phrase{
	billing.ReadingsReason: phrase(
		"new meter readings have arrived",
		"sono arrivate nuove letture del contatore",
		"neue Zählerstände eingegangen sind",
		"de nouveaux relevés sont arrivés",
		"han llegado nuevas lecturas del contador",
	),
	billing.DeclarationReason: phrase(
		"a reading from the display, or a change of meter, was reported",
		"è stata comunicata una lettura dal display o una sostituzione del contatore",
		"eine Ablesung vor Ort oder ein Zählerwechsel gemeldet wurde",
		"un relevé sur place ou un changement de compteur a été déclaré",
		"se ha comunicado una lectura en pantalla o un cambio de contador",
	),
	billing.ChecksReason: phrase(
		"the meter readings were checked again",
		"le letture del contatore sono state ricontrollate",
		"die Zählerstände erneut geprüft wurden",
		"les relevés ont été vérifiés de nouveau",
		"las lecturas del contador se han vuelto a comprobar",
	),
	billing.InvoiceReason: phrase(
		"a supplier’s invoice has arrived or was corrected",
		"è arrivata o è stata corretta una fattura del fornitore",
		"eine Rechnung des Versorgers eingegangen ist oder berichtigt wurde",
		"une facture du fournisseur est arrivée ou a été corrigée",
		"ha llegado o se ha corregido una factura del proveedor",
	),
	billing.PoolReason: phrase(
		"new meter readings have changed the shared cost or your part of it",
		"nuove letture hanno modificato il costo comune o la sua quota",
		"neue Zählerstände die Gesamtkosten oder Ihren Anteil geändert haben",
		"de nouveaux relevés ont modifié le coût commun ou votre part",
		"nuevas lecturas han cambiado el coste común o su parte",
	),
	billing.ItemReason: phrase(
		"the amount has changed",
		"l’importo è cambiato",
		"sich der Betrag geändert hat",
		"le montant a changé",
		"el importe ha cambiado",
	),
	billing.CancelledReason: phrase(
		"the statement for that time was cancelled",
		"il rendiconto di quel periodo è stato annullato",
		"die Abrechnung für diesen Zeitraum storniert wurde",
		"le décompte de cette période a été annulé",
		"se ha anulado la liquidación de ese periodo",
	),
}

// Reason returns the clause that completes [Corrects]. A reason that is not known, as in a bill
// that was edited by hand, gets the most general one.
func Reason(reason billing.Reason) *Phrase {
	clause, isKnown := reasons[reason]
	if !isKnown {
		return reasons[billing.ItemReason]
	}
	return clause
}
