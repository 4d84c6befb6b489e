#include "tests/trace/fixture.h"

#define HEADER "track_id,timestamp_ms,agent_type,x,y,vx,vy,psi_rad,length,width\n"
#define CAR_0 "7,0,Car,10.5,20,0,5,1.57,4.7,2.1\n"
#define CAR_1 "7,100,Car,10.5,20.5,0,5,1.57,4.7,2.1\n"
#define WALKER_0 "8,0,Pedestrian,0,0,-1,0,3.1416,0.5,0.5\n"
#define WALKER_1 "8,100,Pedestrian,-0.1,0,-1,0,3.1416,0.5,0.5\n"
#define ROWS CAR_0 CAR_1 WALKER_0 WALKER_1

static const char *const SAME_TRAFFIC[] = {
    HEADER ROWS,
    HEADER WALKER_1 CAR_1 CAR_0 WALKER_0,
    HEADER CAR_0 ROWS WALKER_1,
    "\xef\xbb\xbf" HEADER ROWS,
    "Tracks at the x and y junction, by time\n\n,,,\n" HEADER "\n" ROWS ",,,,\n\n",
    "# exported in 2024\n" HEADER "-,ms,-,m,m,m/s,m/s,rad,m,m\n" CAR_0 CAR_1
    "# part 2\n" HEADER WALKER_0 WALKER_1,
    "sep=;\r\nY;X; Track ID ;Timestamp (ms);LENGTH;Width;Agent-Type;\r\n"
    "20;10,5;7;0;4,7;2,1;CAR;\r\n20,5;\"10,5\";7;100;4,7;2,1;CAR;\r\n"
    "0;0;8;0;;;pedestrian;\r\n0;-0,1;8;100;NA;NA;pedestrian",
    "id;timestamp_ms;x;y;length;width\n7,0;900;10,5;20;4,7;2,1\n7;1.000;10,5;20,5;4,7;2,1\n"
    "8;900;0;0;0,5;0,5\n8;1 000;-0,1;0;0,5;0,5\nTotal;3800;20,9;40,5;10,4;5,2\n",
    "id\ttime\tx\ty\tlength\twidth\n7\t2022-03-16 23:59:59.950\t10.5\t20\t4.7\t2.1\n"
    "7\t2022-03-17T00:00:00.05Z\t10.5\t20.5\t4.7\t2.1\n8\t2022-03-16 23:59:59.950\t0\t0\t0.5\t0.5\n"
    "8\t2022-03-17 00:00:00.050\t-0.1\t0\t0.5\t0.5\n",
    /* Summer time ends between the two steps. */
    "id,time,x,y,length,width\n7,2024-10-27 02:59:59.95+02:00,10.5,20,4.7,2.1\n"
    "7,2024-10-27 02:00:00.05+01:00,10.5,20.5,4.7,2.1\n8,2024-10-27T00:59:59.95Z,0,0,0.5,0.5\n"
    "8,2024-10-26T20:30:00.05-0430,-0.1,0,0.5,0.5\n",
    "id  time_s x    y    length width\n7   1.7e9  10.5 20   4.7 2.1\n"
    "7 1700000000.1 10.5 20.5 4.7 2.1\n8 1.7e9 0 0 .5 .5\n8 1700000000.1 -.1 0 .5 .5\n",
};

START_TEST(a_file_reads_the_same_however_it_was_saved)
{
    const char *frames = frames_of(SAME_TRAFFIC[_i]);
    ck_assert_str_eq(frames, "7 v 10.50,20.00 0 5.00 4.7x2.1; 8 p 0.00,0.00 270 1.00 0.5x0.5; \n"
                             "7 v 10.50,20.50 0 5.00 4.7x2.1; 8 p -0.10,0.00 270 1.00 0.5x0.5; \n");
}
END_TEST

START_TEST(sumos_own_csv_reads_as_its_xml_does)
{
    ck_assert_str_eq(frames_of("timestep_time;vehicle_angle;vehicle_id;vehicle_type;vehicle_x;"
                               "vehicle_y;person_angle;person_id;person_x;person_y;container_id\n"
                               "0.00;90.00;b;pt_bus;24.50;595.20;;;;;\n"
                               "0.00;;;;;;90.00;rider;24.50;595.20;\n"
                               "0.00;;;;;;;;;;box\n"
                               "0.00;;;;;;180.00;w;8.40;-8.00;\n"),
                     "b v 18.50,595.20 90 0.00 12x2.5; w p 8.40,-8.00 180 0.00 0.5x0.5; \n");
}
END_TEST

#define SHORT "track_id,timestamp_ms,x,y\n"

START_TEST(a_short_gap_is_filled_in_and_a_long_one_is_not)
{
    const char *trace = SHORT "a,0,0,9\na,500,1,9\na,1000,,\na,1500,3,9\na,3000,6,9\n";
    ck_assert_str_eq(frames_with(trace, (struct trace_options){.period_s = 1}),
                     "a v 0.00,9.00 90 2.00 5x1.8; \na v 2.00,9.00 90 2.00 5x1.8; \n\n"
                     "a v 6.00,9.00 90 0.00 5x1.8; \n");
}
END_TEST

START_TEST(each_track_may_have_its_own_times)
{
    assert_has(frames_of(SHORT "a,0,0,0\na,98,0.98,0\na,203,2.03,0\nb,70,0,9.7\nb,170,0,10.7\n"),
               "\na v 1.00,0.00 90 10.00 5x1.8; b v 0.00,10.00 0 10.00 5x1.8; \n");
}
END_TEST

START_TEST(a_long_name_is_cut_between_characters)
{
#define UMLAUTS "\xc3\xa4\xc3\xa4\xc3\xa4\xc3\xa4\xc3\xa4\xc3\xa4\xc3\xa4\xc3\xa4"
    const char *frames =
        frames_of(SHORT UMLAUTS UMLAUTS UMLAUTS "1,0,0,0\n" UMLAUTS UMLAUTS UMLAUTS "2,0,9,9\n");
    ck_assert_uint_eq(strcspn(frames, " "), 46);
    assert_has(frames, "v 0.00,0.00");
    assert_has(frames, "v 9.00,9.00");
}
END_TEST

static const struct example REFUSALS[] = {
    {"", "the file is empty"},
    {HEADER, "no road users"},
    {ROWS, "no row names the columns"},
    {"track_id,frame_id,x,y\n1,1,0,0\n", ":1: no column timestamp_ms or time_s"},
    {"carId,time,ftX,ftY\n1,1,0,0\n", ":1: no column track_id, x (metres east), y (metres north); "
                                      "the header has carId, time, ftX, ftY"},
    {"track_id,timestamp_ms,x,y,X\n", ":1: columns 3 and 5 both stand for 'x'"},
    {"track_id,timestamp_ms,lat,lon\n1,0,49.0,8.4\n", ":1: the positions are in degrees"},
    {SHORT "1,0,8.41,49.01\n2,0,8.42,49.01\n", "seem to be in degrees"},
    {SHORT "1,0,10,5,20,5\n", ":2: 6 cells, but the header on line 1 has 4: decimal commas"},
    {SHORT "\n1,0,10\n", ":3: 3 cells"},
    {SHORT "1,0,ten,0\n", ":2: x is 'ten', not a plain number"},
    {SHORT "1,0,,5\n", ":2: x is '', not a number"},
    {SHORT ",0,1,5\n", ":2: track_id is '', not a name"},
    {SHORT "1,,1,5\n", ":2: timestamp_ms is '', not a time"},
    {"id,time,x,y\n1,1/2/2024 10:00:00,1,5\n", "not hh:mm:ss or yyyy-mm-dd hh:mm:ss"},
    {SHORT "1,0,\"1,2\n", ":2: a quote is left open"},
    {SHORT "1,0,0,0\n1,0,30,0\n", ":3: '1' is in two places at one time, here and on line 2"},
    {SHORT "1,0,0,0\n2,1700000000000,30,0\n", ":3: time leaps by more than a day"},
    {"id;timestamp_ms;x;y\n1;1.000;10,500;0\n", ":2: timestamp_ms is '1.000', but earlier"},
    {"id,timestamp,x,y\n1,0,0,0\n1,100,1,0\n", "call their column timestamp_ms"},
    {SHORT "1,0,0,0\n1,0.1,1,0\n", "call their column time_s"},
    {HEADER "7,0,Car,1,2,0,5,0,4700,2100\n", ":2: length is '4700', not a size in metres"},
};

START_TEST(a_bad_file_is_refused_with_its_cause)
{
    assert_has(frames_of(REFUSALS[_i].text), REFUSALS[_i].expected);
}
END_TEST

START_TEST(rows_have_limits)
{
    static char text[80000] = SHORT;
    memset(text + strlen(SHORT), '1', 70000);
    assert_has(frames_of(text), ":2: a row of more than 65536 bytes");
    memset(text + strlen(SHORT), ',', 2000);
    text[3000] = '\0';
    assert_has(frames_of(text), ":2: more than 1024 columns");
}
END_TEST

TCase *csv_case(void)
{
    TCase *tests = tcase_create("csv");
    tcase_add_loop_test(tests, a_file_reads_the_same_however_it_was_saved, 0,
                        COUNT_OF(SAME_TRAFFIC));
    tcase_add_test(tests, sumos_own_csv_reads_as_its_xml_does);
    tcase_add_test(tests, a_short_gap_is_filled_in_and_a_long_one_is_not);
    tcase_add_test(tests, each_track_may_have_its_own_times);
    tcase_add_test(tests, a_long_name_is_cut_between_characters);
    tcase_add_loop_test(tests, a_bad_file_is_refused_with_its_cause, 0, COUNT_OF(REFUSALS));
    tcase_add_test(tests, rows_have_limits);
    return tests;
}
