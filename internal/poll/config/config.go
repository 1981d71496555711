// Package config loads the config file of the standalone binary, and opens its blocks. The file has
// the same [[inputs.NAME]] tables that Telegraf's own config would have for the plugins.
package config

import (
	"errors"
	"fmt"
	"maps"
	"strings"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/shared/textfile"
	"github.com/wattline/wattline/internal/shared/tomlfile"
	"github.com/wattline/wattline/plugins/common/block"
	"github.com/wattline/wattline/protocol"
)

// maxMeters limits the meters of one file. It is well above what one machine can poll.
const maxMeters = 50_000

// Load reads a config file and opens its blocks, which the caller must close. It does not connect.
// An error names the file and, if it can, the line.
func Load(path string) (Inputs, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the config: %w", err)
	}
	return Parse(path, text)
}

// Parse is [Load] for UTF-8 text that has been read already. The path is only used in errors.
func Parse(path string, text []byte) (Inputs, error) {
	content, file, err := parseDocument(path, text)
	if err != nil {
		return nil, err
	}
	if err := block.CheckTags("global_tags", content.globalTags); err != nil {
		return nil, file.Error(err.Key, err.Error())
	}

	l := loader{file: file, globalTags: content.globalTags}
	if err := l.openAll(content.tablesByPlugin); err != nil {
		l.opened.Close()
		return nil, err
	}
	return l.opened, nil
}

// loader opens the blocks of one file, and checks them against each other.
type loader struct {
	file       *tomlfile.File
	globalTags map[string]string

	opened     Inputs
	claims     block.Claims
	meterCount int
}

// openAll opens the blocks of each plugin, in the order of the catalog.
func (l *loader) openAll(tablesByPlugin map[string][]blockTable) error {
	for _, plugin := range catalog.PluginNames() {
		tables := tablesByPlugin[plugin]
		for i := range tables {
			key := fmt.Sprintf("inputs.%s[%d]", plugin, i)
			tomlfile.Fill(l.file, key, &tables[i], blockTable{Config: block.DefaultConfig()})

			if err := l.open(plugin, &tables[i]); err != nil {
				return l.locate(key, err)
			}
		}
	}

	if len(l.opened) == 0 {
		return l.file.Error("", "there is no "+anyPlugin("[[inputs.%s]]")+" block; wattline scan writes one")
	}
	return nil
}

// open opens one block, and adds it to l.opened.
func (l *loader) open(plugin string, table *blockTable) error {
	l.meterCount += len(table.Meters)
	if l.meterCount > maxMeters {
		return fmt.Errorf("the file has more than the limit of %d meters", maxMeters)
	}

	input, err := l.newInput(plugin, table)
	if err != nil {
		return err
	}
	input.Block, err = block.Open(&table.Config, catalog.VendorOf(plugin))
	if err != nil {
		return err
	}

	l.opened = append(l.opened, input)
	return l.claims.Add(input.Block)
}

// newInput returns an input that has its measurements and tags, but no block yet.
func (l *loader) newInput(plugin string, table *blockTable) (Input, error) {
	input := Input{
		Measurement:       plugin,
		StatusMeasurement: plugin + block.StatusSuffix,
		Tags:              map[string]string{},
	}

	if table.NameOverride != "" {
		if err := checkMeasurement(table.NameOverride); err != nil {
			return Input{}, &protocol.OptionError{Key: "name_override", Problem: err.Error()}
		}
		// As in Telegraf, it renames every metric of the block.
		input.Measurement = table.NameOverride
		input.StatusMeasurement = table.NameOverride
	}

	if err := block.CheckTags("tags", table.Tags); err != nil {
		return Input{}, err
	}
	maps.Copy(input.Tags, l.globalTags)
	maps.Copy(input.Tags, table.Tags)
	return input, nil
}

// checkMeasurement refuses a name of a measurement that would not reach InfluxDB unchanged.
func checkMeasurement(name string) error {
	if strings.HasPrefix(name, "#") {
		return errors.New("line protocol takes a line that starts with # for a comment")
	}
	return block.CheckText(name)
}

// locate adds the file and the line to an error of the block at blockKey. That is the line of the
// option which the error blames, or else that of the block.
func (l *loader) locate(blockKey string, err error) error {
	invalid, blamesOption := errors.AsType[*protocol.OptionError](err)
	if blamesOption {
		return l.file.Error(blockKey+"."+invalid.Key, invalid.Error())
	}
	return l.file.Error(blockKey, err.Error())
}
