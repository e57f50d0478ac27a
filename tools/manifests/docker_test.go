//go:build docker

package manifests

import (
	"archive/tar"
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
)

// tag is that of the images, which .ci/compose builds.
var tag = cmp.Or(os.Getenv("TAG"), "local")

func docker(t *testing.T, args ...string) string {
	t.Helper()
	out, err := exec.Command("docker", args...).CombinedOutput()
	if err != nil {
		t.Fatalf("docker %v: %v\n%s", args, err, out)
	}
	return strings.TrimSpace(string(out))
}

// A node stands in for a kubelet: it gives a container the pod's user, names, volumes and variables.
type node struct {
	t       *testing.T
	network string
	objects []runtime.Object
}

func (n node) start(name, domain string, pod corev1.PodTemplateSpec) (id string) {
	t, container := n.t, pod.Spec.Containers[0]
	user := pod.Spec.SecurityContext
	run := []string{"create", "--network", n.network, "--read-only", "--cap-drop=ALL", fmt.Sprintf("--user=%d:%d", *user.RunAsUser, *user.RunAsGroup)}
	if domain != "" {
		run = append(run, "--network-alias", name+"."+domain)
	}
	for _, service := range all[*corev1.Service](n.objects) {
		if selects(&metav1.LabelSelector{MatchLabels: service.Spec.Selector}, pod.Labels) {
			run = append(run, "--network-alias", service.Name)
		}
	}
	for _, mount := range container.VolumeMounts {
		run = append(run, "--volume", n.volume(pod, mount.Name)+":"+mount.MountPath)
	}
	var expansions []string
	for _, variable := range container.Env {
		value := valueOf(t, variable, name, container)
		run, expansions = append(run, "--env", variable.Name+"="+value), append(expansions, "$("+variable.Name+")", value)
	}
	if len(container.Command) > 0 {
		run = append(run, "--entrypoint", container.Command[0])
	}
	run = append(run, strings.TrimSuffix(container.Image, "local")+tag)
	for _, arg := range container.Args {
		run = append(run, strings.NewReplacer(expansions...).Replace(arg))
	}
	id = docker(t, run...)
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("%s:\n%s", name, docker(t, "logs", "--tail=10", id))
		}
		docker(t, "rm", "--force", id)
	})
	docker(t, "start", id)
	return id
}

func valueOf(t *testing.T, variable corev1.EnvVar, pod string, container corev1.Container) string {
	switch from := variable.ValueFrom; {
	case from.ResourceFieldRef != nil && strings.HasPrefix(from.ResourceFieldRef.Resource, "requests."):
		quantity := container.Resources.Requests[corev1.ResourceName(strings.TrimPrefix(from.ResourceFieldRef.Resource, "requests."))]
		return fmt.Sprint(quantity.Value())
	case from.FieldRef != nil && from.FieldRef.FieldPath == "metadata.name":
		return pod
	case from.FieldRef != nil && from.FieldRef.FieldPath == "metadata.labels['"+batchv1.ControllerUidLabel+"']":
		return "the-job"
	}
	t.Fatalf("no stand-in for %v", variable)
	return ""
}

// volume returns a folder with a Secret, with the example portfolio for a ConfigMap, or empty for a claim.
func (n node) volume(pod corev1.PodTemplateSpec, name string) string {
	files := map[string][]byte{}
	for _, volume := range pod.Spec.Volumes {
		if volume.Name == name && volume.ConfigMap != nil {
			var err error
			files["portfolio.json"], err = os.ReadFile("../../examples/portfolio.json")
			must(n.t, err)
		}
		for _, secret := range all[*corev1.Secret](n.objects) {
			if volume.Name == name && volume.Secret != nil && secret.Name == volume.Secret.SecretName {
				files = secret.Data
			}
		}
	}
	dir := n.t.TempDir()
	must(n.t, os.Chmod(dir, 0o777))
	for file, data := range files {
		must(n.t, os.WriteFile(filepath.Join(dir, file), data, 0o644))
	}
	return dir
}

func passes(probe *corev1.Probe, host string) bool {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	if get := probe.HTTPGet; get != nil {
		client := http.Client{Transport: &http.Transport{}, Timeout: 5 * time.Second} // with no proxy
		response, err := client.Get(fmt.Sprintf("http://%s:%d%s", host, get.Port.IntVal, get.Path))
		return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusOK
	}
	conn, err := grpc.NewClient(fmt.Sprintf("%s:%d", host, probe.GRPC.Port), grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy())
	if err != nil {
		return false
	}
	defer conn.Close()
	response, _ := healthpb.NewHealthClient(conn).Check(ctx, &healthpb.HealthCheckRequest{Service: *cmp.Or(probe.GRPC.Service, new(""))})
	return response.GetStatus() == healthpb.HealthCheckResponse_SERVING
}

func TestManifestsRunTheExampleJob(t *testing.T) {
	n := node{t, "tstartest" + strings.ToLower(rand.Text()[:8]), render(t, "base")}
	docker(t, "network", "create", "--internal", n.network)
	t.Cleanup(func() { docker(t, "network", "rm", n.network) })
	containers := map[string]corev1.Container{}
	for _, s := range servers(n.objects) {
		for i := range s.replicas {
			containers[n.start(fmt.Sprint(s.name, "-", i), s.domain, s.PodTemplateSpec)] = s.Spec.Containers[0]
		}
	}
	deadline := time.Now().Add(3 * time.Minute)
	for id, container := range containers {
		host := docker(t, "inspect", "--format={{range .NetworkSettings.Networks}}{{.IPAddress}}{{end}}", id)
		for ; !passes(container.ReadinessProbe, host) || !passes(container.LivenessProbe, host); time.Sleep(200 * time.Millisecond) {
			if host == "" || time.Now().After(deadline) {
				t.Fatalf("%s fails its probes", container.Name)
			}
		}
	}

	// The second pod takes the place of the first, and must be given the same job.
	for range 2 {
		id := n.start("job", "", all[*batchv1.Job](n.objects)[0].Spec.Template)
		if status := docker(t, "wait", id); status != "0" || !strings.Contains(docker(t, "logs", id), `"MET"`) {
			t.Fatalf("the Job exited with %s", status)
		}
	}
	var accepted int
	for id := range containers {
		accepted += strings.Count(docker(t, "logs", id), "job accepted")
	}
	if accepted != 1 {
		t.Errorf("%d jobs were accepted", accepted)
	}
}

func TestImageHoldsOnlyTheBinaryAndIsNotRoot(t *testing.T) {
	image := "tstar:" + tag
	if user := docker(t, "inspect", "--format={{.Config.User}}", image); user != "65532:65532" {
		t.Errorf("the user is %q", user)
	}
	id := docker(t, "create", image)
	defer docker(t, "rm", id)
	archive, err := exec.Command("docker", "export", id).Output()
	must(t, err)
	var files []string
	for reader := tar.NewReader(bytes.NewReader(archive)); ; {
		header, err := reader.Next()
		if err == io.EOF {
			break
		}
		if must(t, err); header.Size > 0 { // Docker adds empty mount points
			files = append(files, header.Name)
		}
	}
	if !slices.Equal(files, []string{"tstar"}) {
		t.Errorf("it holds %v", files)
	}
}
