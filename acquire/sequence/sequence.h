/* Pictures, one to a file, as a recording. */
#ifndef CF_ACQUIRE_SEQUENCE_SEQUENCE_H
#define CF_ACQUIRE_SEQUENCE_SEQUENCE_H

#include "acquire/recording.h"
#include "acquire/sequence/members.h"

/* Takes over the members' memory and leaves them zeroed. */
cf_status cf_sequence_open(cf_recording *recording, cf_members *given, cf_error *error);

#endif
