package live

import (
	"embed"
	"fmt"
	"io"
	"io/fs"
	"log"
	"net"
	"net/http"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"golang.org/x/net/netutil"

	"github.com/wattline/wattline/internal/shared/allow"
)

//go:embed page
var files embed.FS

const maxConnections = 128

// Address is a checked --http.
type Address struct{ host, port string }

// ParseAddress reads host:port. A port alone means loopback.
func ParseAddress(text string) (Address, error) {
	host, port, err := net.SplitHostPort(text)
	if err != nil {
		host, port = "", text
	}
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return Address{}, fmt.Errorf("expected a port or host:port, such as 8502 or 0.0.0.0:8502, got %q", text)
	}
	if host == "" {
		host = "127.0.0.1"
	}
	return Address{host, port}, nil
}

// Public reports whether other machines can reach it.
func (a Address) Public() bool { return !allow.IsLoopback(a.host) }

// Serve serves the board until stop is called, and returns its URL.
func (b *Board) Serve(a Address) (url string, stop func(), _ error) {
	listener, err := net.Listen("tcp", net.JoinHostPort(a.host, a.port))
	if err != nil {
		return "", nil, fmt.Errorf("cannot serve the live page: %w", err)
	}
	server := &http.Server{
		Handler: b.handler(a.host), ErrorLog: log.New(io.Discard, "", 0), MaxHeaderBytes: 16 << 10,
		ReadHeaderTimeout: 5 * time.Second, ReadTimeout: 10 * time.Second, WriteTimeout: 20 * time.Second, IdleTimeout: 30 * time.Second,
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		_ = server.Serve(netutil.LimitListener(listener, maxConnections)) // it retries until it is closed
	}()
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	return "http://" + net.JoinHostPort(a.host, port) + "/", func() {
		_ = server.Close()
		<-done
	}, nil
}

// handler refuses other host names, by which a foreign site could point a browser at this one.
func (b *Board) handler(name string) http.Handler {
	page, _ := fs.Sub(files, "page") // it is embedded
	routes := http.NewServeMux()
	routes.Handle("GET /", http.FileServerFS(page))
	routes.HandleFunc("GET /api/meters", b.serveMeters)
	routes.HandleFunc("GET /healthz", b.serveHealth)
	routes.HandleFunc("GET /page/overview", b.serveOverview)
	routes.HandleFunc("GET /page/meter", b.serveDetail)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "no-referrer")
		header.Set("Cache-Control", "no-store")
		host, _, err := net.SplitHostPort(r.Host)
		if err != nil {
			host = strings.Trim(r.Host, "[]")
		}
		if _, err := netip.ParseAddr(host); err != nil && !strings.EqualFold(host, "localhost") && !strings.EqualFold(host, name) {
			http.Error(w, "open this page by its IP address, or by the name given to --http", http.StatusForbidden)
			return
		}
		routes.ServeHTTP(w, r)
	})
}
