/* Named archives, for the tests on mounts and as seeds for the fuzzers. */
#pragma once

#include "builder.h"

typedef struct {
    const char *name;
    const char *group; /* the fuzz target that it seeds, or "large" or "foreign" */
    Bytes *(*build)(void);
    const char *summary;
} Sample;

/* Each list ends with an entry that has no name. */
extern const Sample sound_samples[], container_samples[], carrier_samples[], packed_samples[],
    damaged_samples[], flawed_samples[];

/* All of them in turn, then NULL. */
const Sample *sample_at(size_t index);
/* NULL for an unknown name. */
Bytes *build_sample(const char *name);

/* The archive that is shown to users. */
Bytes *build_demo(void);

/* TEST.PDS: ALPHA, BETA and GAMMA have 3, 50 and 5 lines ("alpha 1", ...), EMPTY has none, and
 * ALIAS is an alias of ALPHA. */
DataSet *small_pds(Dcb dcb);
/* TEST.SEQ: "line 1" to "line 100". */
DataSet *small_file(Dcb dcb);
/* A member INNER in a member INNER ..., `depth` archives in all. The last has the member CORE. */
Bytes *nested_archives(unsigned depth);
