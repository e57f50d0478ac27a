package mspdi

import "encoding/xml"

// The elements that Write writes. MS Project needs them in this order.

type projectXML struct {
	XMLName                      xml.Name `xml:"http://schemas.microsoft.com/project Project"`
	SaveVersion                  int
	Title, Subject               string `xml:",omitempty"`
	ScheduleFromStart            int
	StartDate                    string
	FinishDate                   string
	CurrencySymbol, CurrencyCode string `xml:",omitempty"`
	CalendarUID                  int
	MinutesPerDay                int64
	MinutesPerWeek               int64
	HonorConstraints             int
	StatusDate                   string          `xml:",omitempty"`
	Fields                       []fieldXML      `xml:"ExtendedAttributes>ExtendedAttribute"`
	Calendars                    []calendarXML   `xml:"Calendars>Calendar"`
	Tasks                        []taskXML       `xml:"Tasks>Task"`
	ResourcePool                 []resourceXML   `xml:"Resources>Resource"`
	Assignments                  []assignmentXML `xml:"Assignments>Assignment"`
}

// A fieldXML is the definition of a custom field, or its value.
type fieldXML struct {
	FieldID        string
	FieldName      string `xml:",omitempty"`
	Alias          string `xml:",omitempty"`
	Value          string `xml:",omitempty"`
	DurationFormat unit   `xml:",omitempty"`
}

type calendarXML struct {
	UID             int
	Name            string
	IsBaseCalendar  int
	BaseCalendarUID int
	WeekDays        []weekDayXML   `xml:"WeekDays>WeekDay"`
	Exceptions      []exceptionXML `xml:"Exceptions>Exception"`
}

type weekDayXML struct {
	DayType int
	hoursXML
}

type exceptionXML struct {
	EnteredByOccurrences int
	FromDate             string `xml:"TimePeriod>FromDate"`
	ToDate               string `xml:"TimePeriod>ToDate"`
	Occurrences          int64
	Name                 string `xml:",omitempty"`
	Type                 int
	hoursXML
}

type hoursXML struct {
	DayWorking   int
	WorkingTimes *workingTimesXML
}

type workingTimesXML struct{ WorkingTime []workingTimeXML }

type workingTimeXML struct{ FromTime, ToTime string }

type taskXML struct {
	UID, ID                  int
	Name                     string
	Active, Manual           int
	Type, IsNull             int
	OutlineLevel, Priority   int
	Start, Finish            string
	Duration                 string
	DurationFormat           unit
	Work                     string
	Stop, Resume             string `xml:",omitempty"`
	EffortDriven, Estimated  int
	Milestone, Summary       int
	EarlyStart, EarlyFinish  string
	FixedCost                string `xml:",omitempty"`
	PercentComplete          int64
	ActualStart              string `xml:",omitempty"`
	ActualFinish             string `xml:",omitempty"`
	ActualDuration           string `xml:",omitempty"`
	RemainingDuration        string
	ConstraintType           int
	CalendarUID              int
	ConstraintDate, Deadline string `xml:",omitempty"`
	IgnoreResourceCalendar   int
	Links                    []linkXML  `xml:"PredecessorLink"`
	Fields                   []fieldXML `xml:"ExtendedAttribute"`
}

type linkXML struct {
	PredecessorUID, Type, CrossProject int
	LinkLag                            int64
	LagFormat                          unit
}

type resourceXML struct {
	UID, ID                int
	Name                   string
	Type, IsNull           int
	Code                   string
	MaxUnits, StandardRate string
	Fields                 []fieldXML `xml:"ExtendedAttribute"`
}

type assignmentXML struct {
	UID, TaskUID, ResourceUID int
	Finish, RemainingWork     string
	Start, Units, Work        string
}
