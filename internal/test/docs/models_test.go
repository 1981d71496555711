package docs

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

var update = flag.Bool("update", false, "write docs/models.md")

// generatedMark separates the written part of the page from the generated part.
const generatedMark = "<!-- What follows is generated from the register tables by make docs. -->\n"

func TestModelsPage(t *testing.T) {
	const path = root + "docs/models.md"
	page := readFile(t, path)
	writtenPart, _, found := strings.Cut(page, generatedMark)
	require.True(t, found)

	want := writtenPart + generatedMark + overviewTable() + fieldSections()
	if *update {
		require.NoError(t, os.WriteFile(path, []byte(want), 0o644))
		return
	}
	require.Equal(t, want, page, "run make docs")
}

// overviewTable returns a section with one row for each model.
func overviewTable() string {
	var table strings.Builder
	table.WriteString("\n## Models\n\n")
	table.WriteString("| Model | Plugin | Type | Registers a read | In ASCII | Commands | Parameters |\n")
	table.WriteString("|---|---|---|---|---|---|---|\n")

	for _, vendor := range catalog.Vendors() {
		for _, model := range vendor.Models {
			names := append([]string{model.Name}, model.Aliases...)
			readLimit := fmt.Sprint(model.Limit)
			if model.LimitGuessed {
				readLimit += " (a guess)"
			}
			fmt.Fprintf(&table, "| `%s` | %s | %s | %s | %d | %d | %d |\n",
				strings.Join(names, "`, `"), catalog.Plugin(vendor), typeCode(model),
				readLimit, model.ReadLimit(protocol.ASCII), len(model.Commands), len(model.Setup.Parameters))
		}
	}
	return table.String()
}

// typeCode says how a model is identified.
func typeCode(model *meter.Model) string {
	switch {
	case model.Code == 0:
		return "by name"
	case model.ByName != nil:
		return fmt.Sprintf("0x%02X; the others by name", model.Code)
	default:
		return fmt.Sprintf("0x%02X", model.Code)
	}
}

// fieldSections returns a section with the fields of each model. Models with the same fields share one.
func fieldSections() string {
	var tables []string
	modelsByTable := map[string][]string{}
	for _, vendor := range catalog.Vendors() {
		for _, model := range vendor.Models {
			table := fieldTable(model)
			if !slices.Contains(tables, table) {
				tables = append(tables, table)
			}
			modelsByTable[table] = append(modelsByTable[table], model.Name)
		}
	}

	var sections strings.Builder
	for _, table := range tables {
		fmt.Fprintf(&sections, "\n### %s\n\n%s", strings.Join(modelsByTable[table], ", "), table)
	}
	return sections.String()
}

// fieldTable returns a table of a model's fields, with a row for each group and source.
func fieldTable(model *meter.Model) string {
	var table strings.Builder
	table.WriteString("| Group | Rests on | Fields |\n|---|---|---|\n")

	for _, group := range meter.AllGroups() {
		for _, source := range []meter.Source{meter.Documented, meter.Transcribed, meter.Inferred} {
			fields := fieldsWhere(model, func(row meter.Row) bool {
				return row.Group == group && row.Source == source
			})
			if len(fields) > 0 {
				fmt.Fprintf(&table, "| `%v` | %v | %s |\n", group, source, shortestDescription(model, group, fields))
			}
		}
	}
	return table.String()
}

func fieldsWhere(model *meter.Model, matches func(meter.Row) bool) []string {
	var fields []string
	for _, row := range model.Rows {
		if matches(row) {
			fields = append(fields, row.Field)
		}
	}
	return fields
}

// shortestDescription lists the fields of a group, or describes them by the fields of another group
// if that is shorter.
func shortestDescription(model *meter.Model, group meter.Group, fields []string) string {
	shortest := listFields(fields)
	for _, base := range []meter.Group{meter.Instant, meter.Energy} {
		if base == group {
			continue
		}
		baseFields := fieldsWhere(model, func(row meter.Row) bool { return row.Group == base })
		description, ok := describeBySuffixes(fields, base, baseFields)
		if ok && len(description) < len(shortest) {
			shortest = description
		}
	}
	return shortest
}
