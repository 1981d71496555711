package cli

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/wattline/wattline/internal/shared/tomlfile"
)

// elsewhere are the names that other Modbus tools use, with ours in the order in which a command may have them.
var elsewhere = map[string][]string{
	"port": {"controller", "listen"}, "device": {"controller"}, "host": {"controller"}, "ip": {"controller"}, "serial": {"controller"},
	"slave": {"slave-id", "ids"}, "slave-id": {"ids"}, "unit": {"slave-id", "ids"}, "id": {"slave-id", "ids"},
	"baud": {"baud-rate"}, "speed": {"baud-rate"}, "mode": {"transmission-mode"},
}

// suggestFlag adds the nearest flag to the error about an unknown one.
func suggestFlag(c *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok || unknown.GetSpecifiedShortnames() != "" {
		return err
	}
	var meant string
	for _, name := range elsewhere[unknown.GetSpecifiedName()] {
		if c.Flags().Lookup(name) != nil {
			meant = cmp.Or(meant, name)
		}
	}
	var names []string
	c.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
	return fmt.Errorf("%w; the nearest is --%s", err, cmp.Or(meant, tomlfile.Nearest(unknown.GetSpecifiedName(), names)))
}
