package main

import (
	"fmt"
	"math"
	"strings"
)

// refereeSample is the referee's own default.
const refereeSample = 50_000

func (b *bench) plan() { b.costs("crews", "reference.csv", "reference_cost", "plan") }
func (b *bench) levels() {
	b.costs("crews", "reference.csv", "reference_cost", "levels --time-limit 10s")
}
func (b *bench) hire() { b.costs("hire", "reference.csv", "reference_cost", "levels --time-limit 10s") }
func (b *bench) racp() { b.costs("racp", "best.csv", "best_cost", "levels --time-limit 10s") }

// costs compares a command's costs with those known for a folder of portfolios.
func (b *bench) costs(folder, table, column, words string) {
	columns := []string{"Instance", "Reference", "Costs by seed", "`cost_bound`", "Slowest, s"}
	if words == "plan" {
		columns = append(columns, "Most to spare at t**")
	}
	header(columns...)
	var logSum, worst, runs float64
	for _, r := range b.references(folder + "/" + table) {
		file, known := b.path(folder+"/"+r.name+".json"), r.values[column]
		var costs []string
		var bound, slowest, atLatest float64
		for seed := 1; seed <= b.seeds; seed++ {
			result, o := b.solve(file, words, seed)
			sample := refereeSample
			if result.Probability.Replications == 1 {
				sample = 100
			}
			b.judge(file, o.output, sample)
			cost := result.Cost
			if result.Status != "MET" {
				cost = math.Inf(1)
			}
			costs = append(costs, fmt.Sprint(cost))
			logSum, worst, runs = logSum+math.Log(cost/known), max(worst, cost/known), runs+1
			bound, slowest = result.CostBound, max(slowest, o.seconds)
			atLatest = max(atLatest, result.Windows.Probability.Estimate-result.Question.Confidence)
		}
		cells := fmt.Sprintf("%s | %g | %s | %g | %.1f", r.name, known, strings.Join(costs, ", "), bound, slowest)
		if words == "plan" {
			cells += fmt.Sprintf(" | %.4f", atLatest)
		}
		row(cells)
	}
	fmt.Printf("\n`%s`: %+.2f%% against the reference in geometric mean, %+.2f%% at worst.\n", words, 100*(math.Exp(logSum/runs)-1), 100*(worst-1))
}

func (b *bench) frontier() {
	file := b.path("crews/j6026_5.json")
	_, single := b.solve(file, "levels", 1)
	result, o := b.solve(file, "frontier", 1)
	converted := execute(nil, b.tstar, "convert", file).output
	header("Deadline", "Status", "Cost", "Probability")
	for _, text := range result.Frontier {
		point, figures := decode[map[string]any](text), decode[answer](text)
		row(fmt.Sprintf("%g | %v | %g | %.4f", point["deadline"], figures.Status, figures.Cost, figures.Probability.Estimate))
		portfolio := decode[map[string]any](converted)
		portfolio["deadline"] = point["deadline"]
		alone := map[string]any{"status": point["status"], "cost": point["cost"], "plan": point["plan"], "probability": point["probability"]}
		b.judge(b.save("point.json", encode(portfolio)), encode(alone), refereeSample)
	}
	fmt.Printf("\nThe frontier took %.1f s: %.1f times one `levels` run.\n", o.seconds, o.seconds/single.seconds)
}

func (b *bench) large() {
	file := b.generate("large", "84")
	header("Seed", "Status", "Cost", "`cost_bound`", "Mean reserve", "Seconds", "Peak MiB")
	for seed := 1; seed <= b.seeds; seed++ {
		result, o := b.solve(file, "plan", seed)
		b.judge(file, o.output, 500)
		windows, reserve := result.Windows.Activities, 0.0
		for _, w := range windows {
			reserve += w.Reserve / float64(len(windows))
		}
		row(fmt.Sprintf("%d | %v | %g | %g | %.1f | %.0f | %.0f", seed, result.Status, result.Cost, result.CostBound, reserve, o.seconds, o.peakMiB))
	}
}
