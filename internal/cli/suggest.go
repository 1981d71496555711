package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/wattline/wattline/internal/shared/tomlfile"
)

// flagSynonyms maps the flag names of other Modbus tools to ours. Where there are several, the
// first one that the command has is suggested.
var flagSynonyms = map[string][]string{
	"port":   {"controller", "listen"},
	"device": {"controller"},
	"host":   {"controller"},
	"ip":     {"controller"},
	"serial": {"controller"},

	"slave":    {"slave-id", "ids"},
	"slave-id": {"ids"},
	"unit":     {"slave-id", "ids"},
	"id":       {"slave-id", "ids"},

	"baud":  {"baud-rate"},
	"speed": {"baud-rate"},
	"mode":  {"transmission-mode"},
}

// suggestFlag adds a suggestion to the error about an unknown long flag. It returns any other error
// as it is.
func suggestFlag(cmd *cobra.Command, err error) error {
	unknown, isUnknownFlag := errors.AsType[*pflag.NotExistError](err)
	if !isUnknownFlag {
		return err
	}

	isShortFlag := unknown.GetSpecifiedShortnames() != ""
	if isShortFlag {
		return err
	}

	nearest := nearestFlag(cmd.Flags(), unknown.GetSpecifiedName())
	return fmt.Errorf("%w; the nearest is --%s", err, nearest)
}

// nearestFlag returns the flag that the user most likely meant by an unknown name. That is a
// synonym, or else the flag with the most similar spelling.
func nearestFlag(flags *pflag.FlagSet, unknown string) string {
	for _, synonym := range flagSynonyms[unknown] {
		if flags.Lookup(synonym) != nil {
			return synonym
		}
	}

	var names []string
	flags.VisitAll(func(flag *pflag.Flag) {
		names = append(names, flag.Name)
	})
	return tomlfile.Nearest(unknown, names)
}
