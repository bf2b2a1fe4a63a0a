/* Builds archives for tests. It shares no code with src/, so that a mistake in a reader is not
 * matched by the same mistake here.
 *
 *     DataSet *pds = new_pds("A.B", FB80);
 *     set_stats(add_text(pds, "HELLO", "one\ntwo\n"), (Stats){1, 5, 1999365, 2024060, 133055,
 * "ME"}); add_alias(pds, "HI", "HELLO"); Bytes *archive = xmi_of(pds);
 *
 * All that is returned belongs to one pool, and lives until release_built(). Use it from one
 * thread. Names and text are UTF-8, and become code page 1047. Misuse aborts. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* Bytes and records: bytes.c */

typedef GByteArray Bytes;
typedef GPtrArray Records; /* of Bytes */

void release_built(void);
void *pool_alloc(size_t size);
GPtrArray *new_list(void);
const char *format_text(const char *format, ...) G_GNUC_PRINTF(1, 2);

Bytes *new_bytes(void);
Bytes *bytes_of(const void *data, size_t size);
#define LITERAL(text) bytes_of(text, sizeof(text) - 1)
Bytes *ascii(const char *text);
Bytes *encoded(const char *text, const char *charset);
Bytes *ebcdic(const char *text);
/* The same seed gives the same bytes. */
Bytes *noise(size_t size, uint32_t seed);
/* A copy in which `removed` bytes at `offset` give way to `inserted`, which may be NULL. */
Bytes *spliced(const Bytes *bytes, size_t offset, size_t removed, const Bytes *inserted);
size_t offset_of(const Bytes *bytes, const Bytes *wanted);

void put(Bytes *target, const Bytes *bytes);
void put_data(Bytes *target, const void *data, size_t size);
void put_number(Bytes *target, size_t size, uint64_t value);
void put_little(Bytes *target, size_t size, uint64_t value);
/* Fills up to a length of `size`. */
void pad_to(Bytes *target, size_t size, uint8_t byte);
void set_number(Bytes *target, size_t offset, size_t size, uint64_t value);

enum {
    RECFM_F = 0x80,
    RECFM_V = 0x40,
    RECFM_U = 0xC0,
    RECFM_B = 0x10,
    RECFM_S = 0x08,
    RECFM_A = 0x04,
    RECFM_M = 0x02,
    BLANK = 0x40
};

typedef struct {
    uint8_t recfm;
    unsigned lrecl, blksize;
} Dcb;

#define FB80 ((Dcb){RECFM_F | RECFM_B, 80, 3120})
#define VB255 ((Dcb){RECFM_V | RECFM_B, 255, 3120})
#define UNDEFINED ((Dcb){RECFM_U, 0, 6144})

/* One record for each line, and one for each piece of the bytes. Fixed ones are padded. */
Records *records_of_text(Dcb dcb, const char *text, const char *charset);
Records *records_of_bytes(Dcb dcb, const Bytes *bytes);
/* What the binary and rdw views of the records should be. */
Bytes *joined(const Records *records);
Bytes *joined_with_rdws(const Records *records);
/* The blocks that hold the records on a disk or a tape. */
Records *blocks_of(Dcb dcb, const Records *records);
/* "PREFIX 1\nPREFIX 2\n..." */
const char *counted_lines(const char *prefix, unsigned count);

/* Data sets: data_sets.c and unload.c */

typedef struct Member Member;
struct Member {
    Bytes *name; /* 8 bytes */
    Records *records;
    Bytes *user_data;
    bool is_alias;
    Member *shares;      /* the member whose data this entry points to, or NULL */
    unsigned text_block; /* of a load module: the index of the block that its first TTR names */
    unsigned note_count; /* ... and how many blocks from there the note list, its last, names */
    uint32_t ttr, text_ttr, note_ttr; /* set by unloading */
};

typedef struct {
    const char *name; /* NULL for none */
    Dcb dcb;
    Records *records;   /* of a sequential data set, or NULL */
    GPtrArray *members; /* of a partitioned one, in the order of their data; or NULL */
    bool is_pdse, is_program_library;
    unsigned extent_tracks; /* the size of each extent; 0 for one that holds everything */

    /* How NETDATA sends it. */
    bool is_message, is_cms, is_packed;
    const char *utility; /* one that ran before INMCOPY */
    Bytes *units;        /* more text units for its first INMR02, or NULL */
} DataSet;

/* Dates are YYYYDDD and the time is HHMMSS. Counts of 0 lines mean the member's own. */
typedef struct {
    uint8_t version, level;
    unsigned created, modified, time;
    const char *user;
    uint32_t lines, initial_lines, modified_lines;
    bool is_extended;
} Stats;

typedef struct {
    unsigned attributes, size, entry, modes, authorization;
    unsigned note_count;
} Module;

DataSet *new_sequential(const char *name, Dcb dcb, Records *records);
DataSet *new_text_file(const char *name, Dcb dcb, const char *text);
DataSet *new_message(const char *text);
DataSet *new_pds(const char *name, Dcb dcb);

Member *add_member(DataSet *pds, const char *name, Records *records);
Member *add_text(DataSet *pds, const char *name, const char *text);
Member *add_binary(DataSet *pds, const char *name, const Bytes *bytes);
Member *add_alias(DataSet *pds, const char *name, const char *target);
/* A load module with blocks of noise, or in a program library a program object. */
Member *add_module(DataSet *pds, const char *name, Module module);
Member *find_member(const DataSet *pds, const char *name);

Bytes *stats_bytes(Stats stats);
void set_stats(Member *member, Stats stats);

/* The records of an IEBCOPY unload from a 3390. */
Records *unload(DataSet *pds);

/* NETDATA: netdata.c. It is sent from MVS38.BUILD to LINUX.READER at 2024-03-01 12:00:00 UTC. */

enum {
    SENT_TIME = 1709294400
};

void put_unit(Bytes *record, unsigned key, const Bytes *value);
void put_number_unit(Bytes *record, unsigned key, size_t size, uint64_t value);
void put_segments(Bytes *target, const Bytes *record, bool is_control);

/* `extra` are control records to follow INMR01; it may be NULL. */
Bytes *xmi_with(const Records *extra, DataSet *const *data_sets, size_t count);
/* The second mention of the arguments is not evaluated. */
#define COUNTED(...) (DataSet *[]){__VA_ARGS__}, sizeof((DataSet *[]){__VA_ARGS__}) / sizeof(void *)
#define xmi_of(...) xmi_with(NULL, COUNTED(__VA_ARGS__))

/* Tapes: tape.c. The volume is TAPE01, owned by ARCHIVE; data sets were created on 2024-02-29. */

typedef struct {
    enum {
        STANDARD_LABELS,
        ANSI_LABELS,
        NO_LABELS
    } labels;
    enum {
        UNCOMPRESSED,
        ZLIB,
        BZIP2
    } compression;
    unsigned chunk_size;  /* 0 for the largest */
    bool ends_in_eov;     /* the last data set goes on on another volume */
    unsigned count_error; /* is added to the first data set's block count */
} Tape;

Bytes *tape_with(Tape tape, DataSet *const *data_sets, size_t count);
#define tape_of(tape, ...) tape_with(tape, COUNTED(__VA_ARGS__))

/* Zip and gzip: zip.c */

typedef struct {
    const char *name; /* NULL ends a list */
    const Bytes *content;
    enum {
        DEFLATED,
        STORED,
        ENCRYPTED,
        UNKNOWN_METHOD,
        WRONG_CHECKSUM,
        SYMLINK,
        WINDOWS /* made there, with a UTC time of SENT_TIME and a half */
    } kind;
} ZipEntry;

Bytes *zip_with(const ZipEntry *entries);
#define zip_of(...) zip_with((ZipEntry[]){__VA_ARGS__, {0}})
Bytes *gzip_of(const Bytes *content);
