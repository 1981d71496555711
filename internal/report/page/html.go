package page

import (
	_ "embed"
	"html/template"
	"io"
	"sync"
)

//go:embed page.html
var htmlText string

var htmlTemplate = sync.OnceValues(func() (*template.Template, error) {
	return template.New("page").Funcs(template.FuncMap{"next": func(i int) int { return i + 1 }}).Parse(htmlText)
})

// WriteHTML writes one page that needs no other file.
func WriteHTML(w io.Writer, title string, sheets []Sheet) error {
	t, err := htmlTemplate()
	if err != nil {
		return err
	}
	language := "en"
	if len(sheets) > 0 {
		language = sheets[0].Language
	}
	return t.Execute(w, struct {
		Title, Language string
		Sheets          []Sheet
	}{title, language, sheets})
}
