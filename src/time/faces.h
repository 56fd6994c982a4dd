/* The faces of the model as Riemann problems, in the time solver's units. */
#ifndef BW_TIME_FACES_H
#define BW_TIME_FACES_H

#include "time/media.h"

/* A face without its media, and then with them, which are put in `room`. */
bw_face bw_bare_face(const bw_media *media, bw_index cell, int face, bw_units units);
bw_face bw_face_at(const bw_media *media, bw_index cell, int face, bw_units units,
                   bw_medium room[2]);

/* How many numbers a point of the face must remember. */
int bw_memory_of_face(const bw_media *media, bw_index cell, int face, bw_units units);

#endif
