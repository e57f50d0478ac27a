// Package manifests checks deploy/kubernetes without a Kubernetes: it renders the manifests, decodes
// them strictly, and with the build tag "docker" runs each pod's very arguments in a container.
package manifests
