package docs

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

var update = flag.Bool("update", false, "write docs/models.md")

const generatedMark = "<!-- What follows is generated from the register tables by make docs. -->\n"

func TestModelsPage(t *testing.T) {
	const path = "../../../docs/models.md"
	page, err := os.ReadFile(path)
	require.NoError(t, err)
	written, _, found := strings.Cut(string(page), generatedMark)
	require.True(t, found)
	want := written + generatedMark + modelTables()
	if *update {
		require.NoError(t, os.WriteFile(path, []byte(want), 0o644))
		return
	}
	require.Equal(t, want, string(page), "run make docs")
}

func modelTables() string {
	overview := "\n## Models\n\n| Model | Plugin | Type | Registers a read | In ASCII | Commands | Parameters |\n|---|---|---|---|---|---|---|\n"
	var titles, bodies []string
	for _, vendor := range catalog.Vendors() {
		for _, m := range vendor.Models {
			code := fmt.Sprintf("0x%02X", m.Code)
			if m.Code == 0 {
				code = "by name"
			} else if m.ByName != nil {
				code += "; the others by name"
			}
			guess := map[bool]string{true: " (a guess)"}[m.LimitGuessed]
			overview += fmt.Sprintf("| `%s` | %s | %s | %d%s | %d | %d | %d |\n", strings.Join(append([]string{m.Name}, m.Aliases...), "`, `"),
				catalog.Plugin(vendor), code, m.Limit, guess, m.ReadLimit(protocol.ASCII), len(m.Commands), len(m.Setup.Parameters))
			if i := slices.Index(bodies, fieldTable(m)); i >= 0 {
				titles[i] += ", " + m.Name
			} else {
				titles, bodies = append(titles, m.Name), append(bodies, fieldTable(m))
			}
		}
	}
	for i, title := range titles {
		overview += "\n### " + title + "\n\n" + bodies[i]
	}
	return overview
}

func fieldTable(m *meter.Model) string {
	fieldsOf := func(keep func(meter.Row) bool) (fields []string) {
		for _, row := range m.Rows {
			if keep(row) {
				fields = append(fields, row.Field)
			}
		}
		return fields
	}
	table := "| Group | Rests on | Fields |\n|---|---|---|\n"
	for _, group := range meter.AllGroups() {
		for _, source := range []meter.Source{meter.Documented, meter.Transcribed, meter.Inferred} {
			fields := fieldsOf(func(r meter.Row) bool { return r.Group == group && r.Source == source })
			if fields == nil {
				continue
			}
			text := folded(fields)
			for _, base := range []meter.Group{meter.Instant, meter.Energy} {
				if short := derived(fields, base, fieldsOf(func(r meter.Row) bool { return r.Group == base })); group != base && short != "" && len(short) < len(text) {
					text = short
				}
			}
			table += fmt.Sprintf("| `%v` | %v | %s |\n", group, source, text)
		}
	}
	return table
}

// derived words fields that are those of another group with suffixes, or returns nothing.
func derived(fields []string, group meter.Group, base []string) string {
	var suffixes, lacking []string
	for _, field := range fields {
		if len(base) > 0 && strings.HasPrefix(field, base[0]+"_") && !slices.ContainsFunc(base[1:], func(b string) bool { return strings.HasPrefix(field, b+"_") && len(b) > len(base[0]) }) {
			suffixes = append(suffixes, strings.TrimPrefix(field, base[0]))
		}
	}
	for _, b := range base {
		if slices.ContainsFunc(suffixes, func(suffix string) bool { return !slices.Contains(fields, b+suffix) }) {
			lacking = append(lacking, b)
		}
	}
	if len(suffixes)*(len(base)-len(lacking)) != len(fields) {
		return ""
	}
	text := fmt.Sprintf("each `%v` field + %s", group, folded(suffixes))
	if lacking != nil {
		text += ", except " + folded(lacking)
	}
	return text
}

var (
	onePhase = regexp.MustCompile(`^(.*)_l[123](_[^l].*)?$`)
	numbered = regexp.MustCompile(`^(.*_[ht]?)([0-9]+)(_partial)?$`)
)

// folded lists fields, with lN for all three phases, and a range for a run of numbers.
func folded(fields []string) string {
	var names, runs []string
	for _, field := range fields {
		all := true
		for _, phase := range []string{"1", "2", "3"} {
			all = all && slices.Contains(fields, onePhase.ReplaceAllString(field, "${1}_l"+phase+"${2}"))
		}
		if all {
			field = onePhase.ReplaceAllString(field, "${1}_lN${2}")
		}
		if !slices.Contains(names, field) {
			names = append(names, field)
		}
	}
	stem := func(name string) string { return numbered.ReplaceAllString(name, "${1}#${3}") }
	for first := 0; first < len(names); {
		end := first + 1
		for end < len(names) && stem(names[end]) == stem(names[first]) {
			end++
		}
		if run := "`" + names[first] + "`"; end-first > 1 {
			runs = append(runs, run+" to `"+names[end-1]+"`")
		} else {
			runs = append(runs, run)
		}
		first = end
	}
	return strings.Join(runs, ", ")
}
