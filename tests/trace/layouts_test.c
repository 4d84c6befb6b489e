/* Other makers' CSVs. The values are invented, under the headers that those makers write. */
#include "tests/trace/fixture.h"

#define BUS "0.00;bus1;20.00;0.00;90.00;bus;4.00;20.00;e_1;;0.00\n"
#define RIDER "0.00;rider;20.00;0.00;90.00;DEFAULT_PEDTYPE;4.00;20.00;;e;0.00\n"
#define WALKER "0.00;w;5.00;8.00;90.00;adult;1.20;5.00;;e;0.00\n"
#define SUMO_HEADER(time, p)                                                                       \
    time ";" p "id;" p "x;" p "y;" p "angle;" p "type;" p "speed;" p "pos;" p "lane;" p "edge;" p  \
         "slope\n"
#define BUS_AND_WALKER "bus1 v 14.00,0.00 90 4.00 12x2.5; w p 5.00,8.00 90 1.20 0.5x0.5; \n"
#define IND "recordingId,trackId,frame,xCenter,yCenter,heading,width,length,xVelocity,yVelocity\n"

static const struct example FILES[] = {
    {SUMO_HEADER("timestep_time", "vehicle_") BUS RIDER WALKER, BUS_AND_WALKER},
    {SUMO_HEADER("timestep_time", "person_") WALKER BUS RIDER, BUS_AND_WALKER},
    {SUMO_HEADER("time", "") "0.00;;;;;;;;;;\n" BUS RIDER WALKER
                             "0.00;box;9.00;9.00;0.00;DEFAULT_CONTAINERTYPE;0.00;9.00;;e;0.00\n",
     BUS_AND_WALKER},
    {"time;id;x;y;angle;type;speed\n0;bus1;20;0;90;bus;4\n0;r;20;0;90;DEFAULT_PEDTYPE;4\n"
     "0;w;5;8;90;DEFAULT_PEDTYPE;1.2\n",
     BUS_AND_WALKER},
    {"time;id;x;y;angle;type;speed;vehicle;tag\n0;bus1;20;0;90;bus;4;;vehicle\n"
     "0;r;19;1;90;adult;4;bus1;person\n0;w;5;8;90;passenger;1.2;;person\n",
     BUS_AND_WALKER},
    /* Mesoscopic runs. */
    {SUMO_HEADER("time", "") "0;a;20;0;90;DEFAULT_VEHTYPE;9;20;;e;0\n",
     "a v 17.50,0.00 90 9.00 5x1.8"},
    {SUMO_HEADER("time", "") "0;a;20;0;90;t1;9;20;;e;0\n", ":2: no row has a lane"},
    /* highD, with a truck that moves and a car that stands. */
    {"time_s,id,x,y,width,height,xVelocity,yVelocity\n0,1,100,20,16,2.5,20,1\n0,2,50,8,4,2,-0.1,"
     "0\n",
     "1 v 108.00,-21.25 93 20.02 16x2.5; 2 v 52.00,-9.00 270 0.10 4x2; \n"},
    /* DLR. */
    {"timestamp,id,center_easting,center_northing,velocity_easting,velocity_northing,yaw,"
     "dimension_length,dimension_width,classifications_pedestrian,classifications_bicycle,"
     "classifications_car\n2024-01-01 "
     "12:00:00.016+00:00,1,604750,5792820,0,0,30,4.5,1.8,0,0.1,0.9\n"
     "2024-01-01 12:00:00.016+00:00,2,604760,5792825,0,-1,-90,1.1,0.6,0.6,0.4,0\n",
     "1 v 604750.00,5792820.00 60 0.00 4.5x1.8; 2 p 604760.00,5792825.00 180 1.00 1.1x0.6; \n"},
    /* NGSIM: a motorcycle of 10 by 2.5 feet, whose front is at 20, 100. */
    {"Vehicle_ID,Frame_ID,Global_Time,Local_X,Local_Y,v_length,v_Width,v_Class,v_Vel\n"
     "1,1,1100000000000,20,100,10,2.5,1,30\n1,2,1100000000100,20,103,10,2.5,1,30\n",
     "1 v 6.10,28.96 0 9.14 3.048x0.762; \n1 v 6.10,29.87 0 9.14 3.048x0.762; \n"},
    /* INTERACTION's pedestrians. */
    {"track_id,frame_id,timestamp_ms,agent_type,x,y,vx,vy\nP1,1,100,pedestrian/"
     "bicycle,990,980,0,1\n",
     "P1 p 990.00,980.00 0 1.00 0.5x0.5; \n"},
    {IND "0,1,0,20,-10,0,1.9,4.6,0,0\n", "or give the frame rate, as in --frame-rate 25"},
};

START_TEST(each_makers_columns_mean_what_it_means)
{
    const char *frames = frames_of(FILES[_i].text);
    if (strchr(FILES[_i].expected, '\n'))
        ck_assert_str_eq(frames, FILES[_i].expected);
    assert_has(frames, FILES[_i].expected);
}
END_TEST

START_TEST(a_frame_rate_makes_times_of_frames)
{
    struct trace_options options = {.period_s = 0.1, .frame_rate_hz = 25};
    const char *frames = frames_with(IND "0,1,0,20,-10,0,1.9,4.6,0,0\n0,2,0,30,-4,90,0,0,0,1\n"
                                         "0,2,5,30,-3.8,90,0,0,0,1\n",
                                     options);
    ck_assert_str_eq(frames,
                     "1 v 20.00,-10.00 90 0.00 4.6x1.9; 2 p 30.00,-4.00 0 1.00 0.5x0.5; \n"
                     "2 p 30.00,-3.90 0 1.00 0.5x0.5; \n2 p 30.00,-3.80 0 1.00 0.5x0.5; \n");
    assert_has(frames_with("id,time,x,y\n1,0,0,0\n", options), "no column frame");
    assert_has(frames_with(FCD(""), options), "--frame-rate is for a CSV");
}
END_TEST

START_TEST(a_note_accounts_for_every_column)
{
    frames_of("id,time,x,y,Heading,len\033gth_ft,class\n1,0,0,0,1.57,15,7\n");
    assert_has(last_notes(), "columns used: id, time (s), x (m), y (m), class\n");
    assert_has(last_notes(), "ignored: Heading, len");
    assert_has(last_notes(), "defaulted: heading (from the motion), speed (from the motion), "
                             "length (the type's), width (the type's)\n");
    assert_has(last_notes(), "the type '7' is not known, so it counts as a car\n");
    ck_assert_ptr_null(strchr(last_notes(), '\033'));
}
END_TEST

TCase *layouts_case(void)
{
    TCase *tests = tcase_create("layouts");
    tcase_add_loop_test(tests, each_makers_columns_mean_what_it_means, 0, COUNT_OF(FILES));
    tcase_add_test(tests, a_frame_rate_makes_times_of_frames);
    tcase_add_test(tests, a_note_accounts_for_every_column);
    return tests;
}
