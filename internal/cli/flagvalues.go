package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/wattline/wattline/protocol"
)

// maxSlaveID is the highest address that fits in a frame.
const maxSlaveID = math.MaxUint8

// choose returns the option that a flag's value names, in any letter case. The options must be in
// lower case.
func choose(flag, value string, options ...string) (string, error) {
	lowerCase := strings.ToLower(value)
	if !slices.Contains(options, lowerCase) {
		return "", usage("--%s: expected %s, got %q", flag, strings.Join(options, ", "), value)
	}
	return lowerCase, nil
}

// durationFlag is a flag that takes a duration in the forms that a config file takes.
type durationFlag struct {
	*protocol.Duration
}

// Set implements [pflag.Value].
func (f durationFlag) Set(text string) error {
	return f.UnmarshalText([]byte(text))
}

// Type implements [pflag.Value].
func (durationFlag) Type() string {
	return "duration"
}

// asFlagError rewords an error about a config option, such as baud_rate, as a usageError about its
// flag, such as --baud-rate. It returns any other error as it is.
func asFlagError(err error) error {
	optionErr, isOptionErr := errors.AsType[*protocol.OptionError](err)
	if !isOptionErr {
		return err
	}

	// The message begins with the option's own name, without the table that it is in.
	option, _, _ := strings.Cut(optionErr.Error(), ":")
	flag := strings.ReplaceAll(option, "_", "-")
	return usage("--%s: %s", flag, optionErr.Problem)
}

// parseSlaveIDs parses a list such as "1-10,17". It returns at least one ID. The IDs are in
// ascending order, and each is there once.
func parseSlaveIDs(list string) ([]byte, error) {
	var ids []byte
	for item := range strings.SplitSeq(list, ",") {
		first, last, ok := parseSlaveIDRange(item)
		if !ok {
			return nil, fmt.Errorf("expected slave IDs up to 255, such as 1-10,17; got %q", list)
		}
		for id := first; id <= last; id++ {
			ids = append(ids, byte(id))
		}
	}

	slices.Sort(ids)
	return slices.Compact(ids), nil
}

// parseSlaveIDRange parses a range such as "1-10", or a single ID, which is both first and last.
func parseSlaveIDRange(text string) (first, last int, ok bool) {
	firstText, lastText, isRange := strings.Cut(text, "-")
	if !isRange {
		lastText = firstText
	}

	first, firstErr := strconv.Atoi(strings.TrimSpace(firstText))
	last, lastErr := strconv.Atoi(strings.TrimSpace(lastText))
	if firstErr != nil || lastErr != nil {
		return 0, 0, false
	}
	return first, last, 0 <= first && first <= last && last <= maxSlaveID
}
