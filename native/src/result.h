/* From a judgement to the public result. */
#ifndef VC_RESULT_H
#define VC_RESULT_H

#include "recognizer.h"

/* Make the next judgement that is ready the recognizer's result and return 1, or return 0. */
int vc_publish(vc_recognizer *recognizer);

#endif
