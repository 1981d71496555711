package cli

import (
	"regexp"
	"slices"
	"strings"
)

// normalizeArgs returns a copy of the arguments in which those that the flag parser would
// misunderstand are rewritten. The copy is never nil, since cobra would then read os.Args.
func normalizeArgs(args []string) []string {
	normalized := make([]string, len(args))
	for i, arg := range args {
		if isNegativeParameterValue(arg, normalized[:i]) {
			normalized[i] = minusStandIn + strings.TrimPrefix(arg, "-")
		} else {
			normalized[i] = translateShimFlag(arg)
		}
	}
	return normalized
}

// shimFlags are the flags of Telegraf's stock execd shim. Users write them with one dash.
var shimFlags = []string{"config", "poll_interval", "poll_interval_disabled"}

// translateShimFlag rewrites a flag of the shim in our spelling, so that -poll_interval=5s becomes
// --poll-interval=5s. It returns any other argument as it is.
func translateShimFlag(arg string) string {
	if !strings.HasPrefix(arg, "-") {
		return arg
	}

	name, value, hasValue := strings.Cut(strings.TrimLeft(arg, "-"), "=")
	if !slices.Contains(shimFlags, name) {
		return arg
	}

	flag := "--" + strings.ReplaceAll(name, "_", "-")
	if hasValue {
		return flag + "=" + value
	}
	return flag
}

// minusStandIn is the Unicode minus sign. It replaces the dash of a negative value of "param set",
// which the flag parser would take for a flag. restoreMinus puts the dash back.
const minusStandIn = "\u2212"

var negativeNumber = regexp.MustCompile(`^-[0-9]`)

// isNegativeParameterValue reports whether an argument is a negative value of "param set", given
// the arguments before it. A number right after a flag is the value of that flag.
func isNegativeParameterValue(arg string, before []string) bool {
	if !negativeNumber.MatchString(arg) || !slices.Contains(before, "set") {
		return false
	}

	followsFlag := strings.HasPrefix(before[len(before)-1], "-")
	return !followsFlag
}

// restoreMinus undoes what normalizeArgs has done to a negative value.
func restoreMinus(value string) string {
	return strings.Replace(value, minusStandIn, "-", 1)
}
