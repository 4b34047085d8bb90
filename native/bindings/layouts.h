/* Brings in what layouts.cdef names. */
#ifndef VC_LAYOUTS_H
#define VC_LAYOUTS_H

#include "confidence.h"
#include "mixtures.h"
#include "recognizer.h"
#include "tone_inputs.h"
#include "tuning.h"

enum { VC_RECOGNIZER_SIZE = sizeof(vc_recognizer) };

#endif
