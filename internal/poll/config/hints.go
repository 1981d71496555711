package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wattline/wattline/internal/catalog"
)

// These keys are valid in other configs, from which users copy them.
var (
	// agentOptions are those that Telegraf's agent accepts on any input.
	agentOptions = []string{
		"alias", "interval", "precision", "collection_jitter", "collection_offset", "time_source", "log_level",
		"name_prefix", "name_suffix", "namepass", "namedrop", "namepass_separator", "namedrop_separator",
		"fieldinclude", "fieldexclude", "fieldpass", "fielddrop", "tagpass", "tagdrop", "taginclude", "tagexclude",
		"metricpass", "startup_error_behavior", "labels",
	}

	// telegrafTables stand at the top level of Telegraf's own config.
	telegrafTables = []string{"agent", "outputs", "processors", "aggregators", "secretstores"}

	// modbusPluginOptions describe registers to Telegraf's inputs.modbus.
	modbusPluginOptions = []string{"configuration_type", "holding_registers", "input_registers", "request"}

	// billingKeys stand at the top level of Wattline's config for billing.
	billingKeys = []string{"timezone", "currency", "tariff", "account"}
)

// unknownKeyHint says where an unknown key belongs, or returns "" if it cannot tell. table is the
// path of the key's table without indexes, such as "inputs.lovato.meter", or "" at the top level.
func unknownKeyHint(table, key string) string {
	const (
		belongsToTelegraf = "it belongs in Telegraf's own config, beside the [[inputs.execd]] block"
		noRegisterLists   = "Wattline needs no register lists; write %s, with a meter table for each slave_id"
	)
	atTopLevel := table == ""
	inInputs := table == "inputs"
	inOrBelowBlock := strings.HasPrefix(table, "inputs.")
	inBlock := inOrBelowBlock && strings.Count(table, ".") == 1

	switch {
	case atTopLevel && slices.Contains(telegrafTables, key):
		return belongsToTelegraf
	case atTopLevel && slices.Contains(billingKeys, key):
		return "this is a config for billing; give it to wattline report --config"
	case atTopLevel && key == "meter":
		return "write " + anyPlugin("[[inputs.%s.meter]]") + ", after its block"

	case inInputs && key == "execd":
		return belongsToTelegraf
	case inInputs && key == "modbus":
		return fmt.Sprintf(noRegisterLists, anyPlugin("[[inputs.%s]]"))

	case inBlock && slices.Contains(modbusPluginOptions, key):
		return fmt.Sprintf(noRegisterLists, anyPlugin("[[inputs.%s]]"))
	case inOrBelowBlock && slices.Contains(agentOptions, key):
		return "this option belongs to Telegraf's agent, so it goes on the [[inputs.execd]] block"
	}
	return ""
}

// anyPlugin puts the name of each plugin into format, and joins the results with "or".
func anyPlugin(format string) string {
	var alternatives []string
	for _, plugin := range catalog.PluginNames() {
		alternatives = append(alternatives, fmt.Sprintf(format, plugin))
	}
	return strings.Join(alternatives, " or ")
}
