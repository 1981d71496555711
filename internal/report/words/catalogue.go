package words

// Each phrase is given in English, Italian, German, French and Spanish, in that order.
// The translations are model-written.

// These phrases are in the head and the foot of a page.
var (
	Statement = phrase(
		"Energy statement",
		"Rendiconto dei consumi",
		"Energieabrechnung",
		"Décompte d’énergie",
		"Liquidación de consumos",
	)
	Supplementary = phrase(
		"Supplementary statement",
		"Rendiconto integrativo",
		"Ergänzende Abrechnung",
		"Décompte complémentaire",
		"Liquidación complementaria",
	)
	CreditNote = phrase("Credit note", "Nota di credito", "Stornoabrechnung", "Avoir", "Nota de abono")
	Number     = phrase("Number", "Numero", "Nummer", "Numéro", "Número")
	IssuedOn   = phrase("Date", "Data", "Datum", "Date", "Fecha")
	DueOn      = phrase("Due", "Scadenza", "Fällig am", "Échéance", "Vencimiento")
	Issuer     = phrase("From", "Emittente", "Aussteller", "Émetteur", "Emisor")
	Recipient  = phrase("To", "Destinatario", "Empfänger", "Destinataire", "Destinatario")
	TaxID      = phrase("Tax ID {id}", "P. IVA / C.F. {id}", "Steuernummer {id}", "N° fiscal {id}", "NIF {id}")
	Tariff     = phrase("tariff {name}", "tariffa {name}", "Tarif {name}", "tarif {name}", "tarifa {name}")
	Cancels    = phrase(
		"This credit note cancels statement {number} in full.",
		"Questa nota di credito annulla per intero il rendiconto {number}.",
		"Hiermit wird die Abrechnung {number} vollständig storniert.",
		"Cet avoir annule en totalité le décompte {number}.",
		"Esta nota de abono anula por completo la liquidación {number}.",
	)
	Replaces = phrase(
		"This statement replaces statement {number}, which was cancelled.",
		"Questo rendiconto sostituisce il rendiconto {number}, che è stato annullato.",
		"Diese Abrechnung ersetzt die stornierte Abrechnung {number}.",
		"Ce décompte remplace le décompte {number}, qui a été annulé.",
		"Esta liquidación sustituye a la liquidación {number}, que fue anulada.",
	)
	Marked = phrase(
		"This statement is marked {marks}. The notes say why.",
		"Avvertenza sui dati: {marks}. Le note ne spiegano il motivo.",
		"Hinweis zu den Daten: {marks}. Die Anmerkungen nennen den Grund.",
		"Remarque sur les données\u00A0: {marks}. Les notes en donnent la raison.",
		"Aviso sobre los datos: {marks}. Las notas explican el motivo.",
	)
	NoData     = phrase("no data", "nessun dato", "keine Daten", "aucune donnée", "sin datos")
	Incomplete = phrase("incomplete", "incompleto", "unvollständig", "incomplet", "incompleto")
	Estimated  = phrase("estimated", "stimato", "geschätzt", "estimé", "estimado")
	Doubtful   = phrase("doubtful", "da verificare", "zu prüfen", "à vérifier", "por verificar")
	Rounding   = phrase(
		"Each amount is quantity × price, rounded once. The total is the sum of the amounts shown.",
		"Ogni importo è quantità × prezzo, arrotondato una sola volta. Il totale è la somma degli importi indicati.",
		"Jeder Betrag ist Menge × Preis, einmal gerundet. Die Summe ergibt sich aus den gezeigten Beträgen.",
		"Chaque montant vaut quantité × prix, arrondi une seule fois. Le total est la somme des montants indiqués.",
		"Cada importe es cantidad × precio, redondeado una sola vez. El total es la suma de los importes indicados.",
	)
	PageOf = phrase(
		"Page {page} of {pages}",
		"Pagina {page} di {pages}",
		"Seite {page} von {pages}",
		"Page {page} sur {pages}",
		"Página {page} de {pages}",
	)
)

// These phrases head the sections, and the columns of their tables.
var (
	Readings = phrase("Readings", "Letture", "Zählerstände", "Relevés", "Lecturas")
	Charges  = phrase("Charges", "Addebiti", "Kosten", "Détail des montants", "Cargos")
	Payment  = phrase("Payment", "Pagamento", "Zahlung", "Paiement", "Pago")
	DailyUse = phrase(
		"Daily use",
		"Consumo giornaliero",
		"Tagesverbrauch",
		"Consommation journalière",
		"Consumo diario",
	)
	Notes    = phrase("Notes", "Note", "Anmerkungen", "Notes", "Notas")
	Note     = phrase("Note", "Nota", "Anmerkung", "Note", "Nota")
	Periods  = phrase("Periods", "Periodi", "Zeiträume", "Périodes", "Periodos")
	Period   = phrase("Period", "Periodo", "Zeitraum", "Période", "Periodo")
	Meter    = phrase("Meter", "Contatore", "Zähler", "Compteur", "Contador")
	Opening  = phrase("Opening", "Iniziale", "Anfang", "Début", "Inicial")
	Closing  = phrase("Closing", "Finale", "Ende", "Fin", "Final")
	Used     = phrase("Used", "Consumo", "Verbrauch", "Consommé", "Consumo")
	Share    = phrase("Share", "Quota", "Anteil", "Part", "Parte")
	Charge   = phrase("Charge", "Voce", "Position", "Libellé", "Concepto")
	Quantity = phrase("Quantity", "Quantità", "Menge", "Quantité", "Cantidad")
	Price    = phrase("Price", "Prezzo", "Preis", "Prix", "Precio")
	Amount   = phrase("Amount", "Importo", "Betrag", "Montant", "Importe")
	Total    = phrase("Total", "Totale", "Summe", "Total", "Total")
)

// These phrases name the counters in the table of readings.
var (
	Imported = phrase("energy", "energia", "Wirkenergie", "énergie", "energía")
	Exported = phrase(
		"exported energy",
		"energia immessa",
		"Einspeisung",
		"énergie injectée",
		"energía vertida",
	)
	Reactive = phrase(
		"reactive energy",
		"energia reattiva",
		"Blindenergie",
		"énergie réactive",
		"energía reactiva",
	)
	ReactiveExported = phrase(
		"exported reactive energy",
		"energia reattiva immessa",
		"abgegebene Blindenergie",
		"énergie réactive injectée",
		"energía reactiva vertida",
	)
	Register = phrase(
		"tariff register {number}",
		"registro tariffario {number}",
		"Tarifregister {number}",
		"registre tarifaire {number}",
		"registro de tarifa {number}",
	)
	Serial = phrase(
		"serial {serial}",
		"matricola {serial}",
		"Nr. {serial}",
		"n° de série {serial}",
		"n.º de serie {serial}",
	)
	Others     = phrase("Other users", "Altre utenze", "Andere Nutzer", "Autres usagers", "Otros usuarios")
	Subtracted = phrase("subtracted", "detratto", "abgezogen", "déduit", "descontado")
)

// These phrases name the bill lines and their units.
var (
	Energy         = phrase("Energy", "Energia", "Energie", "Énergie", "Energía")
	OtherHours     = phrase("other hours", "altre ore", "übrige Stunden", "autres heures", "resto de horas")
	AllHours       = phrase("all hours", "tutte le ore", "alle Stunden", "toutes les heures", "todas las horas")
	StandingCharge = phrase("Standing charge", "Quota fissa", "Grundpreis", "Abonnement", "Cuota fija")
	PeakDemand     = phrase(
		"Peak demand",
		"Potenza massima",
		"Leistungsspitze",
		"Puissance maximale",
		"Potencia máxima",
	)
	ReactiveCharge = phrase(
		"Reactive energy",
		"Energia reattiva",
		"Blindenergie",
		"Énergie réactive",
		"Energía reactiva",
	)
	ExportCredit = phrase(
		"Export credit",
		"Credito per energia immessa",
		"Einspeisevergütung",
		"Crédit d’injection",
		"Compensación de excedentes",
	)
	Tax = phrase(
		"VAT {percent}%",
		"IVA {percent}%",
		"MwSt. {percent}\u00A0%",
		"TVA {percent}\u00A0%",
		"IVA {percent}\u00A0%",
	)
	Adjustment = phrase(
		"Adjustment: {charge}",
		"Conguaglio: {charge}",
		"Nachberechnung: {charge}",
		"Régularisation\u00A0: {charge}",
		"Regularización: {charge}",
	)
	Day        = phrase("day", "giorno", "Tag", "jour", "día")
	Days       = phrase("days", "giorni", "Tage", "jours", "días")
	Month      = phrase("month", "mese", "Monat", "mois", "mes")
	EqualShare = phrase("share", "quota", "Anteil", "part", "parte")
)

// These phrases explain, below a bill line, how its quantity and its price came about.
var (
	Measured = phrase(
		"measured: {quantity}",
		"misurato: {quantity}",
		"gemessen: {quantity}",
		"mesuré\u00A0: {quantity}",
		"medido: {quantity}",
	)
	Above     = phrase("above {limit}", "oltre {limit}", "über {limit}", "au-delà de {limit}", "por encima de {limit}")
	UpTo      = phrase("up to {limit}", "fino a {limit}", "bis {limit}", "jusqu’à {limit}", "hasta {limit}")
	PercentOf = phrase(
		"{percent}% of {quantity}",
		"{percent}% di {quantity}",
		"{percent}\u00A0% von {quantity}",
		"{percent}\u00A0% de {quantity}",
		"{percent}\u00A0% de {quantity}",
	)
	PeakAt = phrase(
		"highest quarter hour: {time}",
		"quarto d’ora massimo: {time}",
		"höchste Viertelstunde: {time}",
		"quart d’heure le plus chargé\u00A0: {time}",
		"cuarto de hora máximo: {time}",
	)
	Average = phrase(
		"average price, weighted by use",
		"prezzo medio ponderato sui consumi",
		"nach Verbrauch gewichteter Durchschnittspreis",
		"prix moyen pondéré par la consommation",
		"precio medio ponderado por el consumo",
	)
	On      = phrase("on: {charges}", "su: {charges}", "auf: {charges}", "sur\u00A0: {charges}", "sobre: {charges}")
	Minimum = phrase(
		"minimum of {limit}, less the {amount} above",
		"minimo di {limit}, meno i {amount} già addebitati",
		"Mindestbetrag {limit}, abzüglich {amount} von oben",
		"minimum de {limit}, moins les {amount} ci-dessus",
		"mínimo de {limit}, menos los {amount} anteriores",
	)
	PoolShare = phrase(
		"shared cost of {whole} × your {key} / {keys} in all",
		"costo comune di {whole} × sua quota {key} / totale {keys}",
		"Gesamtkosten {whole} × Ihr Anteil {key} / insgesamt {keys}",
		"coût commun de {whole} × votre part {key} / total {keys}",
		"coste común de {whole} × su parte {key} / total {keys}",
	)
	PoolEnergy = phrase(
		"the cost is for {quantity}",
		"il costo è per {quantity}",
		"Kosten für {quantity}",
		"coût de {quantity} d’énergie",
		"el coste corresponde a {quantity}",
	)
	Vacant = phrase(
		"{key} of it for vacant premises",
		"di cui {key} per locali sfitti",
		"davon {key} für Leerstand",
		"dont {key} pour les locaux vacants",
		"de ella, {key} por locales vacíos",
	)
	BilledBefore = phrase(
		"less {quantity} billed before",
		"meno {quantity} già addebitati",
		"abzüglich {quantity}, bereits berechnet",
		"moins {quantity} déjà facturés",
		"menos {quantity} ya cobrados",
	)
)

// These phrases stand below the chart of daily use.
var (
	PaleDays = phrase(
		"Pale days are estimated or incomplete.",
		"I giorni in chiaro sono stimati o incompleti.",
		"Blasse Tage sind geschätzt oder unvollständig.",
		"Les jours pâles sont estimés ou incomplets.",
		"Los días en claro son estimados o incompletos.",
	)
	UnknownDays = phrase(
		"? is a day with no data.",
		"? indica un giorno senza dati.",
		"? steht für einen Tag ohne Daten.",
		"? indique un jour sans données.",
		"? indica un día sin datos.",
	)
)

// These phrases are the notes on a tenant's copy. About puts a meter's name before one of them.
var (
	About = phrase(
		"{meter}: {note}",
		"{meter}: {note}",
		"{meter}: {note}",
		"{meter}\u00A0: {note}",
		"{meter}: {note}",
	)
	Discarded = phrase(
		"Faulty readings were ignored ({times} in all).",
		"Le letture errate sono state ignorate ({times} in tutto).",
		"Fehlerhafte Ablesungen wurden nicht verwendet (insgesamt {times}).",
		"Les relevés erronés ont été ignorés ({times} en tout).",
		"Se han ignorado las lecturas erróneas ({times} en total).",
	)
	Swapped = phrase(
		"The meter was replaced on {start}. The old one ended at {before}, and the new one began at {after}.",
		"Il contatore è stato sostituito il {start}. Il vecchio segnava {before}, il nuovo {after}.",
		"Der Zähler wurde am {start} getauscht. Der alte endete bei {before}, der neue begann bei {after}.",
		"Le compteur a été remplacé le {start}. L’ancien indiquait {before}, le nouveau {after}.",
		"El contador se sustituyó el {start}. El antiguo marcaba {before} y el nuevo {after}.",
	)
	LeftOut = phrase(
		"On {end} the reading changed from {before} to {after}. That step is not charged.",
		"Il {end} la lettura è passata da {before} a {after}. Questo salto non è addebitato.",
		"Am {end} sprang der Stand von {before} auf {after}. Dieser Sprung wird nicht berechnet.",
		"Le {end}, l’index est passé de {before} à {after}. Ce saut n’est pas facturé.",
		"El {end} la lectura pasó de {before} a {after}. Ese salto no se cobra.",
	)
	Wrapped = phrase(
		"On {start} the meter reached its highest reading and began again from zero. Your use is counted as usual.",
		"Il {start} il contatore ha raggiunto il valore massimo ed è ripartito da zero. Il consumo è conteggiato normalmente.",
		"Am {start} erreichte der Zähler seinen Höchststand und begann wieder bei null. Ihr Verbrauch wird wie üblich gezählt.",
		"Le {start}, le compteur a atteint son maximum et est reparti de zéro. Votre consommation est comptée normalement.",
		"El {start} el contador llegó a su máximo y volvió a empezar desde cero. Su consumo se cuenta con normalidad.",
	)
	Spread = phrase(
		"There are no fresh readings from {start} to {end}. The {counted} used in that time are spread evenly over it.",
		"Mancano letture aggiornate dal {start} al {end}. I {counted} consumati sono ripartiti in modo uniforme su quel periodo.",
		"Vom {start} bis {end} fehlen aktuelle Ablesungen. Die {counted} dieser Zeit sind gleichmäßig verteilt.",
		"Il n’y a pas de relevé à jour du {start} au {end}. Les {counted} consommés sont répartis uniformément sur cette période.",
		"No hay lecturas actualizadas del {start} al {end}. Los {counted} consumidos se reparten por igual en ese periodo.",
	)
	InDoubt = phrase(
		"The figures from {start} to {end} are in doubt, and may be corrected.",
		"I valori dal {start} al {end} sono da verificare e potranno essere corretti.",
		"Die Werte vom {start} bis {end} sind unsicher und werden gegebenenfalls berichtigt.",
		"Les valeurs du {start} au {end} sont à vérifier et pourront être corrigées.",
		"Los valores del {start} al {end} están por verificar y podrán corregirse.",
	)
	StoodStill = phrase(
		"No use was recorded from {start} to {end}.",
		"Dal {start} al {end} non è stato registrato alcun consumo.",
		"Vom {start} bis {end} wurde kein Verbrauch erfasst.",
		"Aucune consommation n’a été enregistrée du {start} au {end}.",
		"Del {start} al {end} no se registró ningún consumo.",
	)
	Missing = phrase(
		"There are no readings from {start} to {end}. What was used then is not on this statement.",
		"Mancano le letture dal {start} al {end}. Il consumo di quel periodo non è in questo rendiconto.",
		"Vom {start} bis {end} fehlen Ablesungen. Der Verbrauch dieser Zeit ist hier nicht enthalten.",
		"Les relevés manquent du {start} au {end}. La consommation de cette période ne figure pas sur ce décompte.",
		"Faltan las lecturas del {start} al {end}. El consumo de ese periodo no figura en esta liquidación.",
	)
	Guessed = phrase(
		"The reading of {after} on {start} is estimated.",
		"La lettura di {after} del {start} è stimata.",
		"Der Stand von {after} am {start} ist geschätzt.",
		"L’index de {after} du {start} est estimé.",
		"La lectura de {after} del {start} es estimada.",
	)
	Late = phrase(
		"{quantity} used before {end} were not on the last statement, and are charged here.",
		"{quantity} consumati prima del {end} non erano nell’ultimo rendiconto e sono addebitati qui.",
		"{quantity} aus der Zeit vor dem {end} fehlten in der letzten Abrechnung und werden hier berechnet.",
		"{quantity} consommés avant le {end} ne figuraient pas sur le dernier décompte et sont facturés ici.",
		"{quantity} consumidos antes del {end} no figuraban en la última liquidación y se cobran aquí.",
	)
	Overbilled = phrase(
		"The last statement counted {quantity} too much, which are credited here.",
		"L’ultimo rendiconto conteggiava {quantity} in più, che sono accreditati qui.",
		"Die letzte Abrechnung enthielt {quantity} zu viel; sie werden hier gutgeschrieben.",
		"Le dernier décompte comptait {quantity} de trop, qui sont crédités ici.",
		"La última liquidación contó {quantity} de más, que se abonan aquí.",
	)
	NotMeasured = phrase(
		"There is no charge for {counter}, since there are no readings of it.",
		"Nessun addebito per {counter}, in mancanza di letture.",
		"Für {counter} wird nichts berechnet, da Ablesungen fehlen.",
		"Rien n’est facturé pour «\u00A0{counter}\u00A0», faute de relevés.",
		"No hay cargo por {counter}, al no haber lecturas.",
	)
	NoPeak = phrase(
		"No peak demand is charged from {start} to {end}, since the readings do not show it.",
		"Dal {start} al {end} la potenza massima non è addebitata, perché le letture non la mostrano.",
		"Vom {start} bis {end} wird keine Leistungsspitze berechnet, da die Ablesungen sie nicht zeigen.",
		"La puissance maximale n’est pas facturée du {start} au {end}, les relevés ne l’indiquant pas.",
		"Del {start} al {end} no se cobra la potencia máxima, porque las lecturas no la muestran.",
	)
	Unpriced = phrase(
		"{quantity} were used in hours that your tariff has no price for.",
		"{quantity} sono stati consumati in ore per cui la tariffa non ha un prezzo.",
		"{quantity} fielen in Stunden, für die Ihr Tarif keinen Preis hat.",
		"{quantity} ont été consommés à des heures sans prix dans votre tarif.",
		"{quantity} se consumieron en horas sin precio en su tarifa.",
	)
	OthersMarked = phrase(
		"Some readings of other users, whose use is subtracted, are estimated, missing or in doubt.",
		"Alcune letture delle altre utenze, il cui consumo è detratto, sono stimate, mancanti o da verificare.",
		"Einige Ablesungen anderer Nutzer, deren Verbrauch abgezogen wird, sind geschätzt, fehlen oder sind unsicher.",
		"Certains relevés des autres usagers, dont la consommation est déduite, sont estimés, manquants ou à vérifier.",
		"Algunas lecturas de otros usuarios, cuyo consumo se descuenta, son estimadas, faltan o están por verificar.",
	)
	PoolMarked = phrase(
		"Your share of {pool} rests on figures that are marked {marks}.",
		"La sua quota di «{pool}» si basa su dati con l’avvertenza: {marks}.",
		"Ihr Anteil an „{pool}“ beruht auf Werten mit dem Hinweis: {marks}.",
		"Votre part de «\u00A0{pool}\u00A0» repose sur des valeurs portant la mention\u00A0: {marks}.",
		"Su parte de «{pool}» se basa en datos con el aviso: {marks}.",
	)
	NoInvoice = phrase(
		"{pool} is not charged from {start} to {end}, since no invoice covers that time.",
		"«{pool}» non è addebitato dal {start} al {end}, perché nessuna fattura copre quel periodo.",
		"„{pool}“ wird vom {start} bis {end} nicht berechnet, da dafür keine Rechnung vorliegt.",
		"«\u00A0{pool}\u00A0» n’est pas facturé du {start} au {end}, aucune facture ne couvrant cette période.",
		"«{pool}» no se cobra del {start} al {end}, porque ninguna factura cubre ese periodo.",
	)
	More = phrase(
		"Further cases of this kind: {times}.",
		"Altri casi di questo tipo: {times}.",
		"Weitere Fälle dieser Art: {times}.",
		"Autres cas de ce type\u00A0: {times}.",
		"Otros casos de este tipo: {times}.",
	)
)
