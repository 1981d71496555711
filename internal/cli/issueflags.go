package cli

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/pflag"
)

// isIssuing reports whether the command works on a folder of issued bills.
func (o *reportOptions) isIssuing() bool {
	return o.issueFolder != ""
}

// checkIssueFlags refuses flags that need --issue and lack it, and those that do not go with it.
func (o *reportOptions) checkIssueFlags(flags *pflag.FlagSet) error {
	// An empty value, as from a shell variable that is not set, must not pass for an absent flag.
	for _, name := range []string{"issue", "cancel", "output"} {
		flag := flags.Lookup(name)
		if flag.Changed && flag.Value.String() == "" {
			return usage("--%s must not be empty", name)
		}
	}

	if !o.isIssuing() {
		if slices.ContainsFunc([]string{"accept", "cancel", "dry-run", "list"}, flags.Changed) {
			return usage("--accept, --cancel, --dry-run and --list need --issue")
		}
		return nil
	}

	isCancelling := o.cancelNumber != ""
	selectionFlags := []string{"month", "from", "to", "account", "accept"}
	selectsBills := slices.ContainsFunc(selectionFlags, flags.Changed)
	doesMoreThanList := selectsBills || isCancelling || o.outputFolder != ""
	switch {
	case o.isListing && doesMoreThanList:
		return usage("--list prints every bill of the folder, so it takes no range, account, --cancel or --output")
	case o.outputFolder != "" && isSamePath(o.outputFolder, o.issueFolder):
		return usage("--output and --issue need a folder each, since copies are replaced and bills are not")
	case !isCancelling && !o.isListing && o.configPath == "":
		return usage("--issue needs --config, since only accounts get bills")
	case isCancelling && selectsBills:
		return usage("--cancel takes no range or account; issue the range again afterwards")
	default:
		return nil
	}
}

// isSamePath reports whether two paths name the same folder, which need not exist.
func isSamePath(first, second string) bool {
	firstInfo, firstErr := os.Stat(first)
	secondInfo, secondErr := os.Stat(second)
	if firstErr == nil && secondErr == nil {
		return os.SameFile(firstInfo, secondInfo)
	}

	// Abs fails only if there is no working directory, and then a relative path is useless anyway.
	firstAbsolute, _ := filepath.Abs(first)
	secondAbsolute, _ := filepath.Abs(second)
	return firstAbsolute == secondAbsolute
}
