package manifests

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	appsv1 "k8s.io/api/apps/v1"
	autoscalingv2 "k8s.io/api/autoscaling/v2"
	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	networkingv1 "k8s.io/api/networking/v1"
	policyv1 "k8s.io/api/policy/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"k8s.io/apimachinery/pkg/runtime/serializer"
	"sigs.k8s.io/kustomize/api/krusty"
	"sigs.k8s.io/kustomize/kyaml/filesys"
)

const folder = "../../deploy/kubernetes"

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// decodeOne refuses an unknown kind, and a misspelt or repeated field.
func decodeOne(document []byte) (runtime.Object, error) {
	scheme := runtime.NewScheme()
	builder := runtime.NewSchemeBuilder(corev1.AddToScheme, appsv1.AddToScheme, autoscalingv2.AddToScheme,
		batchv1.AddToScheme, networkingv1.AddToScheme, policyv1.AddToScheme)
	if err := builder.AddToScheme(scheme); err != nil {
		return nil, err
	}
	// KEDA's types are not among Kubernetes' own.
	scheme.AddKnownTypeWithName(schema.GroupVersionKind{Group: "keda.sh", Version: "v1alpha1", Kind: "ScaledObject"}, &unstructured.Unstructured{})
	object, _, err := serializer.NewCodecFactory(scheme, serializer.EnableStrict).UniversalDeserializer().Decode(document, nil, nil)
	return object, err
}

func decode(t *testing.T, text []byte) (objects []runtime.Object) {
	t.Helper()
	for document := range bytes.SplitSeq(bytes.TrimPrefix(text, []byte("---\n")), []byte("\n---\n")) {
		object, err := decodeOne(document)
		if err != nil {
			t.Fatalf("%v in:\n%.300s", err, document)
		}
		objects = append(objects, object)
	}
	return objects
}

// render returns an overlay, the Secrets that make-secrets.sh prints, and the example Job.
func render(t *testing.T, overlay string) []runtime.Object {
	t.Helper()
	resources, err := krusty.MakeKustomizer(krusty.MakeDefaultOptions()).Run(filesys.MakeFsOnDisk(), filepath.Join(folder, overlay))
	must(t, err)
	rendered, err := resources.AsYaml()
	must(t, err)
	secrets, err := exec.Command("bash", filepath.Join(folder, "make-secrets.sh"), t.TempDir()).Output()
	must(t, err)
	job, err := os.ReadFile(filepath.Join(folder, "job.yaml"))
	must(t, err)
	return slices.Concat(decode(t, rendered), decode(t, secrets), decode(t, job))
}

func all[T runtime.Object](objects []runtime.Object) (found []T) {
	for _, object := range objects {
		if typed, ok := object.(T); ok {
			found = append(found, typed)
		}
	}
	return found
}

// A server is a Deployment or a StatefulSet.
type server struct {
	corev1.PodTemplateSpec
	name     string
	replicas int32
	selector *metav1.LabelSelector
	domain   string // of a StatefulSet's pods
}

func servers(objects []runtime.Object) (found []server) {
	for _, set := range all[*appsv1.StatefulSet](objects) {
		found = append(found, server{set.Spec.Template, set.Name, *set.Spec.Replicas, set.Spec.Selector, set.Spec.ServiceName})
	}
	for _, deployment := range all[*appsv1.Deployment](objects) {
		s := server{deployment.Spec.Template, deployment.Name, 1, deployment.Spec.Selector, ""}
		if deployment.Spec.Replicas != nil {
			s.replicas = *deployment.Spec.Replicas
		}
		found = append(found, s)
	}
	return found
}

func selects(selector *metav1.LabelSelector, pod map[string]string) bool {
	matcher, err := metav1.LabelSelectorAsSelector(selector)
	return err == nil && matcher.Matches(labels.Set(pod))
}

func TestDecodingIsStrict(t *testing.T) {
	if _, err := decodeOne([]byte("{apiVersion: v1, kind: Service, spec: {port: 1}}\n")); err == nil {
		t.Error("a misspelt field was let through")
	}
}

func TestServersAreComplete(t *testing.T) {
	objects := render(t, "base")
	if len(servers(objects)) != 3 {
		t.Fatal("want etcd, coordinators and workers")
	}
	for _, s := range servers(objects) {
		container := s.Spec.Containers[0]
		for what, holds := range map[string]bool{
			"a selector that fits": selects(s.selector, s.Labels),
			"probes":               container.ReadinessProbe != nil && container.LivenessProbe != nil,
			"resource requests":    !container.Resources.Requests.Cpu().IsZero() && !container.Resources.Requests.Memory().IsZero(),
			"a user but root":      *s.Spec.SecurityContext.RunAsNonRoot,
			"TLS":                  !slices.Contains(container.Args, "--insecure"),
			"a disruption budget": slices.ContainsFunc(all[*policyv1.PodDisruptionBudget](objects), func(b *policyv1.PodDisruptionBudget) bool {
				return selects(b.Spec.Selector, s.Labels)
			}),
			"its Secrets": !slices.ContainsFunc(s.Spec.Volumes, func(v corev1.Volume) bool {
				return !slices.ContainsFunc(all[*corev1.Secret](objects), func(secret *corev1.Secret) bool { return secret.Name == v.Secret.SecretName })
			}),
		} {
			if !holds {
				t.Errorf("%s lacks %s", s.name, what)
			}
		}
	}
}

func TestOneAutoscalerHasTheWorkers(t *testing.T) {
	for overlay, want := range map[string]string{"base": "HPA tstar-worker", "keda": "KEDA tstar-worker"} {
		objects := render(t, overlay)
		var got []string
		for _, hpa := range all[*autoscalingv2.HorizontalPodAutoscaler](objects) {
			got = append(got, "HPA "+hpa.Spec.ScaleTargetRef.Name)
		}
		for _, scaled := range all[*unstructured.Unstructured](objects) {
			target, _, _ := unstructured.NestedString(scaled.Object, "spec", "scaleTargetRef", "name")
			got = append(got, "KEDA "+target)
		}
		if !slices.Equal(got, []string{want}) {
			t.Errorf("%s has %v", overlay, got)
		}
	}
}

func TestKEDAKeepsWorkersWhenPrometheusIsSilent(t *testing.T) {
	scaled := all[*unstructured.Unstructured](render(t, "keda"))[0].Object
	replicas, _, _ := unstructured.NestedInt64(scaled, "spec", "fallback", "replicas")
	triggers, _, _ := unstructured.NestedSlice(scaled, "spec", "triggers")
	emptyIsZero, _, _ := unstructured.NestedString(triggers[0].(map[string]any), "metadata", "ignoreNullValues")
	if replicas == 0 || emptyIsZero != "false" {
		t.Errorf("it falls back to %d workers, and ignoreNullValues is %q", replicas, emptyIsZero)
	}
}

func TestEvictionDoesNotFailTheJob(t *testing.T) {
	first := all[*batchv1.Job](render(t, "base"))[0].Spec.PodFailurePolicy.Rules[0]
	if first.Action != batchv1.PodFailurePolicyActionIgnore || first.OnPodConditions[0].Type != corev1.DisruptionTarget {
		t.Errorf("the first rule is %+v", first)
	}
}

// allowed applies the network policies to two pods of the one namespace, which has no labels.
func allowed(policies []*networkingv1.NetworkPolicy, from, to map[string]string, port int32) bool {
	admits := func(peers []networkingv1.NetworkPolicyPeer, ports []networkingv1.NetworkPolicyPort, peer map[string]string) bool {
		return slices.ContainsFunc(ports, func(p networkingv1.NetworkPolicyPort) bool { return p.Port.IntVal == port }) &&
			(len(peers) == 0 || slices.ContainsFunc(peers, func(p networkingv1.NetworkPolicyPeer) bool {
				return (p.NamespaceSelector == nil || selects(p.NamespaceSelector, nil)) && (p.PodSelector == nil || selects(p.PodSelector, peer))
			}))
	}
	var senderIsolated, receiverIsolated, mayLeave, mayEnter bool
	for _, policy := range policies {
		spec := policy.Spec
		if selects(&spec.PodSelector, from) && slices.Contains(spec.PolicyTypes, networkingv1.PolicyTypeEgress) {
			senderIsolated = true
			mayLeave = mayLeave || slices.ContainsFunc(spec.Egress, func(r networkingv1.NetworkPolicyEgressRule) bool { return admits(r.To, r.Ports, to) })
		}
		if selects(&spec.PodSelector, to) && slices.Contains(spec.PolicyTypes, networkingv1.PolicyTypeIngress) {
			receiverIsolated = true
			mayEnter = mayEnter || slices.ContainsFunc(spec.Ingress, func(r networkingv1.NetworkPolicyIngressRule) bool { return admits(r.From, r.Ports, from) })
		}
	}
	return (mayLeave || !senderIsolated) && (mayEnter || !receiverIsolated)
}

func TestNetworkPoliciesAllowJustWhatIsNeeded(t *testing.T) {
	objects := render(t, "base")
	pods := map[string]map[string]string{"stranger": {}, "client": all[*batchv1.Job](objects)[0].Spec.Template.Labels}
	for _, s := range servers(objects) {
		pods[s.name] = s.Labels
	}
	for _, target := range []struct {
		name    string
		port    int32
		callers []string
	}{
		{"tstar-coordinator", 7440, []string{"client"}},
		{"tstar-worker", 7440, []string{"tstar-coordinator"}},
		{"tstar-etcd", 2379, []string{"tstar-coordinator", "tstar-worker", "tstar-etcd"}},
		{"tstar-etcd", 2380, []string{"tstar-etcd"}},
	} {
		for name, pod := range pods {
			if got := allowed(all[*networkingv1.NetworkPolicy](objects), pod, pods[target.name], target.port); got != slices.Contains(target.callers, name) {
				t.Errorf("%s to %s:%d is allowed: %v", name, target.name, target.port, got)
			}
		}
	}
}
