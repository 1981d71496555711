// Package config loads the standalone's config file, and opens its blocks.
package config

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/wattline/wattline/internal/shared/textfile"
	"github.com/wattline/wattline/internal/shared/tomlfile"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/ime"
	"github.com/wattline/wattline/meter/lovato"
	"github.com/wattline/wattline/plugins/common/block"
	"github.com/wattline/wattline/plugins/inputs/imeconto"
	lovatoplugin "github.com/wattline/wattline/plugins/inputs/lovato"
	"github.com/wattline/wattline/protocol"
)

// maxMeters bounds one file, well above what one machine polls.
const maxMeters = 50_000

type document struct {
	GlobalTags map[string]string `toml:"global_tags"`
	Inputs     struct {
		Lovato   []section `toml:"lovato"`
		IMEConto []section `toml:"imeconto"`
	} `toml:"inputs"`
}

// section is a plugin's options, and those of Telegraf that the standalone honours.
type section struct {
	block.Config
	Tags         map[string]string `toml:"tags"`
	NameOverride string            `toml:"name_override"`
}

// Input is one open block, with what Telegraf would add to its metrics.
type Input struct {
	*block.Block
	// Measurement and StatusMeasurement name the two lines of a poll.
	Measurement, StatusMeasurement string
	// Tags yield to a meter's own.
	Tags map[string]string
}

// Inputs are the blocks of a file.
type Inputs []Input

// Close closes all blocks.
func (inputs Inputs) Close() {
	for _, in := range inputs {
		in.Close()
	}
}

// ByBus returns the blocks of each port or gateway, in a fixed order.
func (inputs Inputs) ByBus() []Inputs {
	var buses []Inputs
	position := map[string]int{}
	for _, in := range inputs {
		key := in.Bus.Key()
		if _, seen := position[key]; !seen {
			position[key], buses = len(buses), append(buses, nil)
		}
		buses[position[key]] = append(buses[position[key]], in)
	}
	return buses
}

// Load reads a file. It does not connect.
func Load(path string) (Inputs, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the config: %w", err)
	}
	return Parse(path, text)
}

// Parse is [Load] for UTF-8 text that is at hand.
func Parse(path string, text []byte) (Inputs, error) {
	l := loader{}
	var err error
	if l.file, err = tomlfile.Parse(path, text, &l.document, tomlfile.Options{Env: os.LookupEnv, Hint: hint}); err != nil {
		return nil, err
	}
	if err := block.CheckTags("global_tags", l.GlobalTags); err != nil {
		return nil, l.file.Error(err.Key, err.Error())
	}
	err = l.open(lovatoplugin.Name, lovato.Vendor(), l.Inputs.Lovato)
	if err == nil {
		err = l.open(imeconto.Name, ime.Vendor(), l.Inputs.IMEConto)
	}
	if err == nil && len(l.opened) == 0 {
		err = l.file.Error("", "there is no [[inputs.lovato]] or [[inputs.imeconto]] block; wattline scan writes one")
	}
	if err != nil {
		l.opened.Close()
		return nil, err
	}
	return l.opened, nil
}

type loader struct {
	document
	file   *tomlfile.File
	claims block.Claims
	meters int
	opened Inputs
}

func (l *loader) open(plugin string, vendor *meter.Vendor, sections []section) error {
	for i := range sections {
		s, table := &sections[i], fmt.Sprintf("inputs.%s[%d]", plugin, i)
		tomlfile.Fill(l.file, table, s, section{Config: block.DefaultConfig()})
		if l.meters += len(s.Meters); l.meters > maxMeters {
			return l.file.Error(table, fmt.Sprintf("the file has more than the limit of %d meters", maxMeters))
		}
		err := l.openSection(plugin, vendor, s)
		if invalid, ok := errors.AsType[*protocol.OptionError](err); ok {
			return l.file.Error(table+"."+invalid.Key, invalid.Error())
		} else if err != nil {
			return l.file.Error(table, err.Error())
		}
	}
	return nil
}

func (l *loader) openSection(plugin string, vendor *meter.Vendor, s *section) (err error) {
	in := Input{Measurement: plugin, StatusMeasurement: plugin + block.StatusSuffix, Tags: map[string]string{}}
	if s.NameOverride != "" { // as in Telegraf, it renames every metric of the block
		if err = block.CheckText(s.NameOverride); strings.HasPrefix(s.NameOverride, "#") {
			err = errors.New("line protocol takes a line that starts with # for a comment")
		}
		if err != nil {
			return &protocol.OptionError{Key: "name_override", Problem: err.Error()}
		}
		in.Measurement, in.StatusMeasurement = s.NameOverride, s.NameOverride
	}
	if err := block.CheckTags("tags", s.Tags); err != nil {
		return err
	}
	maps.Copy(in.Tags, l.GlobalTags)
	maps.Copy(in.Tags, s.Tags)
	if in.Block, err = block.Open(&s.Config, vendor); err != nil {
		return err
	}
	l.opened = append(l.opened, in)
	return l.claims.Add(in.Block)
}

var agentOptions = []string{
	"alias", "interval", "precision", "collection_jitter", "collection_offset", "time_source", "log_level",
	"name_prefix", "name_suffix", "namepass", "namedrop", "namepass_separator", "namedrop_separator",
	"fieldinclude", "fieldexclude", "fieldpass", "fielddrop", "tagpass", "tagdrop", "taginclude", "tagexclude",
	"metricpass", "startup_error_behavior", "labels",
}

func hint(table, key string) string {
	inBlock := strings.Count(table, ".") == 1 && strings.HasPrefix(table, "inputs.")
	switch {
	case strings.HasPrefix(table, "inputs.") && slices.Contains(agentOptions, key):
		return "this option belongs to Telegraf's agent, so it goes on the [[inputs.execd]] block"
	case table == "" && slices.Contains([]string{"agent", "outputs", "processors", "aggregators", "secretstores"}, key),
		table == "inputs" && key == "execd":
		return "it belongs in Telegraf's own config, beside the [[inputs.execd]] block"
	case table == "" && key == "meter":
		return "write [[inputs.lovato.meter]] or [[inputs.imeconto.meter]], after its block"
	case table == "" && slices.Contains([]string{"timezone", "currency", "tariff", "account"}, key):
		return "this is a config for billing; give it to wattline report --config"
	case table == "inputs" && key == "modbus", inBlock && slices.Contains([]string{"configuration_type", "holding_registers", "input_registers", "request"}, key):
		return "Wattline needs no register lists; write [[inputs.lovato]] or [[inputs.imeconto]], with a meter table for each slave_id"
	}
	return ""
}
