package config

import (
	"os"
	"reflect"
	"strings"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/shared/tomlfile"
	"github.com/wattline/wattline/plugins/common/block"
)

// document is the content of a config file.
type document struct {
	globalTags map[string]string
	// tablesByPlugin holds the [[inputs.NAME]] tables for each name.
	tablesByPlugin map[string][]blockTable
}

// blockTable is one [[inputs.NAME]] table. Besides the plugin's options, it has those of Telegraf's
// agent that the standalone honours.
type blockTable struct {
	block.Config
	Tags         map[string]string `toml:"tags"`
	NameOverride string            `toml:"name_override"`
}

// parseDocument decodes the text of a config file. It also returns the file, which can locate later errors.
func parseDocument(path string, text []byte) (document, *tomlfile.File, error) {
	plugins := catalog.PluginNames()
	decoded := reflect.New(documentType(plugins))

	options := tomlfile.Options{Env: os.LookupEnv, Hint: unknownKeyHint}
	file, err := tomlfile.Parse(path, text, decoded.Interface(), options)
	if err != nil {
		return document{}, nil, err
	}

	// The type assertions cannot fail, because documentType has given the fields these types.
	content := document{tablesByPlugin: map[string][]blockTable{}}
	content.globalTags, _ = decoded.Elem().FieldByName("GlobalTags").Interface().(map[string]string)
	inputs := decoded.Elem().FieldByName("Inputs")
	for i, plugin := range plugins {
		content.tablesByPlugin[plugin], _ = inputs.Field(i).Interface().([]blockTable)
	}
	return content, file, nil
}

// documentType returns the struct type that a config file is decoded into. For the one plugin "lovato" it is:
//
//	struct {
//		GlobalTags map[string]string `toml:"global_tags"`
//		Inputs     struct {
//			LOVATO []blockTable `toml:"lovato"`
//		} `toml:"inputs"`
//	}
//
// Inputs is not a map, because the TOML loader takes the valid keys, and its suggestions for a misspelt
// one, from the fields of a struct. It is built here so that the catalog stays the only list of plugins.
func documentType(plugins []string) reflect.Type {
	var inputs []reflect.StructField
	for _, plugin := range plugins {
		inputs = append(inputs, reflect.StructField{
			Name: strings.ToUpper(plugin),
			Type: reflect.TypeFor[[]blockTable](),
			Tag:  reflect.StructTag(`toml:"` + plugin + `"`),
		})
	}

	return reflect.StructOf([]reflect.StructField{
		{Name: "GlobalTags", Type: reflect.TypeFor[map[string]string](), Tag: `toml:"global_tags"`},
		{Name: "Inputs", Type: reflect.StructOf(inputs), Tag: `toml:"inputs"`},
	})
}
