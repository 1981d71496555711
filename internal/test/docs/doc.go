// Package docs holds the tests that keep the manual true: they generate
// docs/models.md, load every config example, and follow every link.
package docs
