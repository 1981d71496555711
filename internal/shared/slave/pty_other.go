//go:build !unix

package slave

import "errors"

// OpenPTY fails, since this system has no pseudo-terminals.
func (*Server) OpenPTY() error {
	return errors.New("this system has no ptys; listen on tcp")
}
