package page

import (
	_ "embed"
	"html/template"
	"io"
	"sync"
)

var (
	//go:embed page.html
	pageTemplate string

	//go:embed style.html
	styleTemplate string
)

// htmlTemplate parses the templates on first use, since most runs of the program write no HTML.
var htmlTemplate = sync.OnceValues(func() (*template.Template, error) {
	parsed, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return nil, err
	}
	return parsed.Parse(styleTemplate)
})

// htmlDocument is what the template "document" is given.
type htmlDocument struct {
	Title    string
	Language string
	Sheets   []Sheet
}

// WriteHTML writes the sheets as one HTML document that needs no other file.
func WriteHTML(w io.Writer, title string, sheets []Sheet) error {
	parsed, err := htmlTemplate()
	if err != nil {
		return err
	}

	document := htmlDocument{Title: title, Language: "en", Sheets: sheets}
	if len(sheets) > 0 {
		document.Language = sheets[0].Language
	}
	return parsed.ExecuteTemplate(w, "document", document)
}
