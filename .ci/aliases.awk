# Prints the reports of apidiff, except those about a type that has only moved behind an alias.
#
# The types of the package billing are defined in billing/config, billing/history and billing/result,
# and billing has an alias for each. apidiff reports such a type as changed, although no program breaks:
#
#   - ./billing.Line: changed from Line to MODULE/billing/result.Line
#
# A report is passed over only if both of its sides are the same once each type has its name in billing.
# apidiff does not look inside these types, so billing/released_api_test.go checks their fields and methods.

# asInBilling returns a type or a signature with each moved type under its name in the package billing.
function asInBilling(text) {
	gsub(module "/billing/config\\.Error", "ConfigError", text)
	gsub(module "/billing(/config|/history|/result|/internal/price)?\\.", "", text)
	return text
}

{
	isChangeOfType = split($0, sides, /: changed from | to /) == 3
	isOnlyMoved = isChangeOfType && asInBilling(sides[2]) == asInBilling(sides[3])
	if (!isOnlyMoved) {
		print
	}
}
