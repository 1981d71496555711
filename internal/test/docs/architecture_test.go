package docs

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// diagramStep matches a line of a diagram that names a function or a method, and the file that has it.
var diagramStep = regexp.MustCompile(`(?m)^[│├└─ ]*([\w.]+) +([\w/]+\.go)\b`)

func TestDiagramsNameFunctionsThatExist(t *testing.T) {
	steps := diagramStep.FindAllStringSubmatch(readFile(t, root+"docs/architecture.md"), -1)
	require.Greater(t, len(steps), 40, "the diagrams are no longer recognised")

	for _, step := range steps {
		name := step[1]
		path := step[2]

		declaration := `(?m)^func ` + name + `\(`
		if receiver, method, isMethod := strings.Cut(name, "."); isMethod {
			declaration = `(?m)^func \(\w+ \*?` + receiver + `\) ` + method + `\(`
		}
		isDeclared := regexp.MustCompile(declaration).MatchString(readFile(t, root+path))
		require.True(t, isDeclared, "%s has no function %s", path, name)
	}
}
