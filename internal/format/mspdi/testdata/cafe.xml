<?xml version="1.0" encoding="UTF-8"?>
<Project xmlns="http://schemas.microsoft.com/project">
<Title>Café &amp; bar</Title>
<StartDate>2027-03-01T08:00:00</StartDate>
<CalendarUID>1</CalendarUID>
<MinutesPerDay>480</MinutesPerDay>
<Calendars>
<Calendar><UID>1</UID><Name>Standard</Name><BaseCalendarUID>-1</BaseCalendarUID><WeekDays><WeekDay><DayType>0</DayType><DayWorking>0</DayWorking><TimePeriod><FromDate>2027-03-08T00:00:00</FromDate><ToDate>2027-03-08T23:59:00</ToDate></TimePeriod></WeekDay></WeekDays><Exceptions><Exception><TimePeriod><FromDate>2027-03-19T00:00:00</FromDate><ToDate>2027-03-19T23:59:00</ToDate></TimePeriod><Type>1</Type><DayWorking>1</DayWorking><WorkingTimes><WorkingTime><FromTime>08:00:00</FromTime><ToTime>16:00:00</ToTime></WorkingTime></WorkingTimes></Exception><Exception><TimePeriod><FromDate>2027-03-12T00:00:00</FromDate><ToDate>2027-03-31T23:59:00</ToDate></TimePeriod><Type>6</Type><Period>1</Period><DaysOfWeek>32</DaysOfWeek><DayWorking>0</DayWorking></Exception></Exceptions></Calendar>
<Calendar><UID>2</UID><Name>Joiner</Name><BaseCalendarUID>1</BaseCalendarUID><WeekDays><WeekDay><DayType>3</DayType><DayWorking>0</DayWorking></WeekDay></WeekDays></Calendar>
</Calendars>
<Tasks>
<Task><UID>0</UID><Name>Café</Name><OutlineLevel>0</OutlineLevel><Start>2027-03-01T08:00:00</Start><Finish>2027-03-25T17:00:00</Finish><Duration>PT136H0M0S</Duration><Summary>1</Summary></Task>
<Task><UID>1</UID><Name>Strip out</Name><OutlineLevel>1</OutlineLevel><Start>2027-03-01T08:00:00</Start><Finish>2027-03-02T17:00:00</Finish><Duration>PT16H0M0S</Duration><PercentComplete>100</PercentComplete><ActualStart>2027-03-01T08:00:00</ActualStart><ActualFinish>2027-03-02T17:00:00</ActualFinish></Task>
<Task><UID>2</UID><Name>Services</Name><OutlineLevel>1</OutlineLevel><Start>2027-03-03T08:00:00</Start><Finish>2027-03-10T17:00:00</Finish><Duration>PT40H0M0S</Duration><Summary>1</Summary><PredecessorLink><PredecessorUID>1</PredecessorUID><Type>1</Type><LinkLag>0</LinkLag><LagFormat>7</LagFormat></PredecessorLink></Task>
<Task><UID>3</UID><Name>Wire</Name><OutlineLevel>2</OutlineLevel><Start>2027-03-03T08:00:00</Start><Finish>2027-03-09T17:00:00</Finish><Duration>PT24H0M0S</Duration><PercentComplete>33</PercentComplete><ActualStart>2027-03-03T08:00:00</ActualStart><Resume>2027-03-05T08:00:00</Resume><RemainingDuration>PT16H0M0S</RemainingDuration></Task>
<Task><UID>4</UID><Name>Plumb</Name><OutlineLevel>2</OutlineLevel><Start>2027-03-03T08:00:00</Start><Finish>2027-03-04T17:00:00</Finish><Duration>PT16H0M0S</Duration><ExtendedAttribute><FieldID>188743783</FieldID><Value>PT8H0M0S</Value></ExtendedAttribute><ExtendedAttribute><FieldID>188743784</FieldID><Value>PT16H0M0S</Value></ExtendedAttribute><ExtendedAttribute><FieldID>188743785</FieldID><Value>PT40H0M0S</Value></ExtendedAttribute></Task>
<Task><UID>5</UID><Name>Test</Name><OutlineLevel>2</OutlineLevel><Start>2027-03-10T08:00:00</Start><Finish>2027-03-10T17:00:00</Finish><Duration>PT8H0M0S</Duration><PredecessorLink><PredecessorUID>3</PredecessorUID><Type>1</Type><LinkLag>0</LinkLag><LagFormat>7</LagFormat></PredecessorLink></Task>
<Task><UID>6</UID><IsNull>1</IsNull></Task>
<Task><UID>7</UID><Name>Finishes</Name><OutlineLevel>1</OutlineLevel><Start>2027-03-11T08:00:00</Start><Finish>2027-03-22T17:00:00</Finish><Duration>PT56H0M0S</Duration><Summary>1</Summary><PredecessorLink><PredecessorUID>2</PredecessorUID><Type>1</Type><LinkLag>0</LinkLag><LagFormat>7</LagFormat></PredecessorLink></Task>
<Task><UID>8</UID><Name>Screed dries</Name><OutlineLevel>2</OutlineLevel><Start>2027-03-10T17:00:00</Start><Finish>2027-03-13T17:00:00</Finish><Duration>PT72H0M0S</Duration><DurationFormat>8</DurationFormat></Task>
<Task><UID>9</UID><Name>Fit counter</Name><OutlineLevel>2</OutlineLevel><Start>2027-03-15T08:00:00</Start><Finish>2027-03-17T17:00:00</Finish><Duration>PT16H0M0S</Duration><PredecessorLink><PredecessorUID>8</PredecessorUID><Type>1</Type><LinkLag>0</LinkLag><LagFormat>7</LagFormat></PredecessorLink></Task>
<Task><UID>10</UID><Name>Paint</Name><OutlineLevel>2</OutlineLevel><Start>2027-03-19T08:00:00</Start><Finish>2027-03-22T17:00:00</Finish><Duration>PT16H0M0S</Duration><PredecessorLink><PredecessorUID>9</PredecessorUID><Type>1</Type><LinkLag>50</LinkLag><LagFormat>19</LagFormat></PredecessorLink></Task>
<Task><UID>11</UID><Name>Terrace</Name><OutlineLevel>1</OutlineLevel><Start>2027-03-01T08:00:00</Start><Finish>2027-03-17T17:00:00</Finish><Duration>PT80H0M0S</Duration><Active>0</Active></Task>
<Task><UID>12</UID><Name>Sign</Name><OutlineLevel>1</OutlineLevel><Start>2027-03-21T08:00:00</Start><Finish>2027-03-21T17:00:00</Finish><Duration>PT8H0M0S</Duration><Manual>1</Manual><PredecessorLink><PredecessorUID>10</PredecessorUID><Type>1</Type><LinkLag>0</LinkLag><LagFormat>7</LagFormat></PredecessorLink></Task>
<Task><UID>13</UID><Name>Stock</Name><OutlineLevel>1</OutlineLevel><Start>2027-03-24T08:00:00</Start><Finish>2027-03-24T17:00:00</Finish><Duration>PT8H0M0S</Duration><ConstraintType>6</ConstraintType><ConstraintDate>2027-03-24T17:00:00</ConstraintDate><PredecessorLink><PredecessorUID>11</PredecessorUID><Type>1</Type><LinkLag>0</LinkLag><LagFormat>7</LagFormat></PredecessorLink><PredecessorLink><PredecessorUID>7</PredecessorUID><Type>0</Type><LinkLag>0</LinkLag><LagFormat>7</LagFormat></PredecessorLink></Task>
<Task><UID>14</UID><Name>Open</Name><OutlineLevel>1</OutlineLevel><Start>2027-03-25T17:00:00</Start><Finish>2027-03-25T17:00:00</Finish><Duration>PT0H0M0S</Duration><PredecessorLink><PredecessorUID>13</PredecessorUID><Type>1</Type><LinkLag>14400</LinkLag><LagFormat>8</LagFormat></PredecessorLink></Task>
</Tasks>
<Resources>
<Resource><UID>0</UID></Resource>
<Resource><UID>1</UID><Name>Joiner</Name><Type>1</Type><MaxUnits>1.00</MaxUnits><StandardRate>42.5</StandardRate><CalendarUID>2</CalendarUID></Resource>
<Resource><UID>2</UID><Name>Paint</Name><Type>0</Type></Resource>
</Resources>
<Assignments>
<Assignment><TaskUID>9</TaskUID><ResourceUID>1</ResourceUID><Units>1.5</Units></Assignment>
<Assignment><TaskUID>10</TaskUID><ResourceUID>2</ResourceUID><Units>20</Units></Assignment>
<Assignment><TaskUID>5</TaskUID><ResourceUID>-65535</ResourceUID><Units>1</Units></Assignment>
</Assignments>
</Project>
