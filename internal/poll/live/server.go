package live

import (
	"context"
	"embed"
	"io"
	"io/fs"
	"log"
	"net"
	"net/http"
	"time"
)

//go:embed page
var embeddedFiles embed.FS

// These limits keep clients from using up the memory and the files that the polling needs.
const (
	maxConnections    = 128
	maxHeaderBytes    = 16 << 10
	readHeaderTimeout = 5 * time.Second
	readTimeout       = 10 * time.Second
	writeTimeout      = 20 * time.Second
	idleTimeout       = 30 * time.Second
)

// contentSecurityPolicy lets the page load only its own files, and keeps it out of other sites' frames.
const contentSecurityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; " +
	"img-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// foreignHostMessage is the reply to a request for a host that is not this machine.
const foreignHostMessage = "open this page by its IP address, by the machine's host name, " +
	"or by the name given to --http"

// serveListener answers the requests that come through the listener, until ctx ends. It then closes
// the listener and all connections. ownName is the host that was given to --http.
func (b *Board) serveListener(ctx context.Context, listener net.Listener, ownName string) {
	limited := &limitedListener{Listener: listener, limit: maxConnections}
	server := &http.Server{
		ConnState:         limited.noteState,
		ConnContext:       limited.connContext,
		Handler:           b.handler(ownName),
		ErrorLog:          log.New(io.Discard, "", 0),
		MaxHeaderBytes:    maxHeaderBytes,
		ReadHeaderTimeout: readHeaderTimeout,
		ReadTimeout:       readTimeout,
		WriteTimeout:      writeTimeout,
		IdleTimeout:       idleTimeout,
	}
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		_ = server.Serve(limited) // It retries until it is closed.
	}()

	<-ctx.Done()
	_ = server.Close() // Nothing more can be done about a socket that fails to close.
	<-stopped
}

// handler returns the handler of all requests. ownName is the host that was given to --http.
func (b *Board) handler(ownName string) http.Handler {
	pageFiles, _ := fs.Sub(embeddedFiles, "page") // It fails only for an invalid path.

	routes := http.NewServeMux()
	routes.Handle("GET /", http.FileServerFS(pageFiles))
	routes.HandleFunc("GET /api/meters", b.serveMeters)
	routes.HandleFunc("GET /healthz", b.serveHealth)
	routes.HandleFunc("GET /page/overview", b.serveOverview)
	routes.HandleFunc("GET /page/meter", b.serveDetail)

	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentSecurityPolicy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "no-referrer")
		header.Set("Cache-Control", "no-store")

		if !isOwnHost(r.Host, ownName) {
			http.Error(w, foreignHostMessage, http.StatusForbidden)
			return
		}
		routes.ServeHTTP(w, r)
	})
}
