// Package compat holds what each release stored, and the tests that every later release opens it.
//
// testdata/releases has a folder for each release. It holds a copy of testdata/studies, and for each study
// its results and the coordinator's data folder of a run that was stopped half way. Those folders never
// change. Before a release, add its own:
//
//	go test ./internal/compat -run Freeze -freeze v2
package compat
