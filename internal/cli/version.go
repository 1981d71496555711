package cli

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// The Makefile sets these through the linker. After a plain "go build" or "go install" they are
// empty, and Go's own build information takes their place.
var version, commit string

// versionOptions belongs to "wattline version", which has no flags.
type versionOptions struct {
	app *app
}

func newVersionCommand(a *app) *cobra.Command {
	o := &versionOptions{app: a}
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version and commit",
		Example: "  wattline version",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return o.run()
		},
	}
}

func (o *versionOptions) run() error {
	return o.app.print("wattline " + versionText() + "\n")
}

// versionText returns a text such as "v1.2.0 (commit 0123456789ab, linux/amd64)".
func versionText() string {
	return fmt.Sprintf("%s (commit %.12s, %s/%s)", buildVersion(), buildCommit(), runtime.GOOS, runtime.GOARCH)
}

func buildVersion() string {
	if version != "" {
		return version
	}

	info, ok := debug.ReadBuildInfo()
	if !ok || info.Main.Version == "" {
		return "(devel)"
	}
	return info.Main.Version
}

func buildCommit() string {
	if commit != "" {
		return commit
	}

	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return setting.Value
			}
		}
	}
	return "unknown"
}
