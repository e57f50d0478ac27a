package mspdi

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// shop has costs of each kind, in hundredths. Fit is half done. The foreman is on the summary.
const shop = `<Project><StartDate>2027-03-01T08:00:00</StartDate><CurrencySymbol>€</CurrencySymbol><CurrencyCode>EUR</CurrencyCode>
<OutlineCodes><OutlineCode><Values>
<Value><ValueID>1</ValueID><ParentValueID>0</ParentValueID><Value>North</Value></Value>
<Value><ValueID>2</ValueID><ParentValueID>1</ParentValueID><Value>Hall</Value></Value>
</Values></OutlineCode></OutlineCodes>
<ExtendedAttributes>
<ExtendedAttribute><FieldID>1</FieldID><FieldName>Text1</FieldName><Alias>Trade</Alias></ExtendedAttribute>
<ExtendedAttribute><FieldID>2</FieldID><FieldName>Outline Code1</FieldName><Alias>Area</Alias></ExtendedAttribute>
<ExtendedAttribute><FieldID>3</FieldID><FieldName>Flag1</FieldName></ExtendedAttribute>
</ExtendedAttributes>
<Tasks>
<Task><UID>0</UID><ID>0</ID><Name>Shop</Name><OutlineLevel>0</OutlineLevel><Cost>655000</Cost></Task>
<Task><UID>1</UID><ID>1</ID><Name>Inside</Name><OutlineLevel>1</OutlineLevel><FixedCost>20000</FixedCost><Deadline>2027-03-12T17:00:00</Deadline></Task>
<Task><UID>2</UID><ID>2</ID><Name>Fit</Name><OutlineLevel>2</OutlineLevel><Duration>PT32H</Duration><PercentComplete>50</PercentComplete>
<ActualStart>2027-03-01T08:00:00</ActualStart><FixedCost>100000</FixedCost><FixedCostAccrual>3</FixedCostAccrual></Task>
<Task><UID>7</UID><ID>3</ID><Name>Paint</Name><OutlineLevel>2</OutlineLevel><Duration>PT40H</Duration><Deadline>2027-03-10T17:00:00</Deadline>
<ExtendedAttribute><FieldID>1</FieldID><Value>Painters</Value></ExtendedAttribute><ExtendedAttribute><FieldID>3</FieldID><Value>1</Value></ExtendedAttribute>
<OutlineCode><FieldID>2</FieldID><ValueID>2</ValueID></OutlineCode>
<Baseline><Number>1</Number><Duration>PT8H</Duration></Baseline>
<Baseline><Number>0</Number><Start>2027-03-02T08:00:00</Start><Finish>2027-03-04T17:00:00</Finish><Duration>PT24H</Duration></Baseline></Task>
</Tasks><Resources>
<Resource><UID>1</UID><Name>Joiner</Name><MaxUnits>2</MaxUnits><StandardRate>50</StandardRate><CostPerUse>2500</CostPerUse></Resource>
<Resource><UID>2</UID><Name>Paint</Name><Type>0</Type><StandardRate>10</StandardRate></Resource>
<Resource><UID>3</UID><Name>Foreman</Name><StandardRate>75</StandardRate></Resource>
</Resources><Assignments>
<Assignment><TaskUID>2</TaskUID><ResourceUID>1</ResourceUID><Work>PT32H</Work><Cost>162500</Cost><ActualCost>82500</ActualCost><RemainingCost>80000</RemainingCost></Assignment>
<Assignment><TaskUID>7</TaskUID><ResourceUID>1</ResourceUID><Work>PT40H</Work><Cost>202500</Cost></Assignment>
<Assignment><TaskUID>7</TaskUID><ResourceUID>2</ResourceUID><Units>20</Units><Cost>20000</Cost></Assignment>
<Assignment><TaskUID>1</TaskUID><ResourceUID>3</ResourceUID><Work>PT20H</Work><Cost>150000</Cost></Assignment>
</Assignments></Project>`

func TestMoney(t *testing.T) {
	// Without its computed costs, the file's rates must give the same.
	for _, content := range []string{shop, strings.NewReplacer("<Cost>", "<X>", "</Cost>", "</X>", "ActualCost>", "X>", "RemainingCost>", "X>").Replace(shop)} {
		p := read(t, content)
		fit, paint, span := p.GetActivities()[0], p.GetActivities()[1], p.GetSpans()[0]
		if p.GetCurrency() != "EUR" || p.GetSpent() != 825+500 || p.GetResources()[0].GetDayRate() != 400 || p.GetResources()[0].GetCost() != 0 ||
			fit.GetCost().GetMax() != 500+200 || paint.GetCost().GetMax() != 25+200 || span.GetDayCost() != 1500/5 || !slices.Equal(span.GetActivities(), []string{"2", "7"}) {
			t.Errorf("got %v", p)
		}
	}
	if c := checked(t, read(t, shop)).GetCost(); !c.GetAgrees() || c.GetTotal() != 6550 {
		t.Errorf("the cost is %v", c)
	}
}

func TestTagsBaselinesAndDeadlines(t *testing.T) {
	activities := read(t, shop).GetActivities()
	paint := activities[1]
	if want := map[string]string{"wbs": "Inside", "row": "3", "Trade": "Painters", "Area": "North.Hall"}; !maps.Equal(paint.GetTags(), want) {
		t.Errorf("the tags are %v", paint.GetTags())
	}
	if b := paint.GetBaseline(); !proto.Equal(b, &pb.Baseline{Duration: new(3.0), StartDate: "2027-03-02T08:00:00", FinishDate: "2027-03-04T17:00:00"}) {
		t.Errorf("the baseline is %v", b)
	}
	for k, date := range map[int]string{1: "2027-03-10T17:00:00", 2: "2027-03-12T17:00:00"} {
		a := activities[k]
		if len(a.GetConstraints()) != 1 || a.GetDeadlineDate() != "" || !proto.Equal(a.GetConstraints()[0], &pb.Constraint{Type: pb.Constraint_FINISH_ON_OR_BEFORE, Date: date}) {
			t.Errorf("got %v, want a date to report on", a)
		}
	}
}

func TestTheExportKeepsRatesAndCostsApart(t *testing.T) {
	p := read(t, shop)
	p.Resources[0].Cost = 7000
	content := write(t, p, nil)
	back := read(t, content)
	if !proto.Equal(back.GetResources()[0], p.GetResources()[0]) || back.GetCurrency() != "EUR" || back.GetActivities()[1].GetCost().GetMax() != 225 {
		t.Errorf("read back %v", back)
	}
	// The first release wrote a unit's cost as the hourly rate, and had no field for it.
	if r := read(t, replace(t, content, unitCostField.Alias, "")).GetResources()[0]; r.GetCost() != 50 || r.GetDayRate() != 0 {
		t.Errorf("read back %v", r)
	}
}
