/* cmass-sim fit: the detector's p, rate and shift, from a table of points and detections. */
#ifndef SIM_FIT_FIT_H
#define SIM_FIT_FIT_H

/* argv[0] is "fit". Returns the exit status: 2 for bad usage or a bad file. */
int fit_main(int argc, char **argv);

#endif
