/* The sample that scripts/run mounts: a small tool as it would be shipped. */
#include "samples.h"

static const char message[] = "DSTOOLS 1.2: small tools for looking at data sets.\n"
                              "\n"
                              "RECEIVE this file, then read member $README.\n";

static const char readme[] = "DSTOOLS 1.2\n"
                             "\n"
                             "  ALLOC     job: allocates the work library\n"
                             "  COMPRESS  job: compresses it in place\n"
                             "  HELLO     exec: greets the user (alias HI)\n"
                             "  MEMCOUNT  exec: counts the members of a PDS\n"
                             "  SAMPLES   assembler source, in XMIT format\n"
                             "\n"
                             "Change the job cards before you submit the jobs.\n";

static const char alloc[] = "//ALLOC    JOB (ACCT),'ALLOCATE',CLASS=A,MSGCLASS=X,NOTIFY=&SYSUID\n"
                            "//* Allocate the work library\n"
                            "//STEP1    EXEC PGM=IEFBR14\n"
                            "//WORK     DD DSN=&SYSUID..DSTOOLS.WORK,DISP=(NEW,CATLG),\n"
                            "//            UNIT=SYSDA,SPACE=(CYL,(5,5,20)),\n"
                            "//            DCB=(RECFM=FB,LRECL=80,BLKSIZE=3120)\n";

static const char compress[] =
    "//COMPRESS JOB (ACCT),'COMPRESS',CLASS=A,MSGCLASS=X,NOTIFY=&SYSUID\n"
    "//* Compress the work library in place\n"
    "//STEP1    EXEC PGM=IEBCOPY\n"
    "//SYSPRINT DD SYSOUT=*\n"
    "//WORK     DD DSN=&SYSUID..DSTOOLS.WORK,DISP=OLD\n"
    "//SYSIN    DD *\n"
    "  COPY INDD=WORK,OUTDD=WORK\n"
    "/*\n";

static const char hello[] = "/* REXX: greet the user */\n"
                            "parse arg name\n"
                            "if name = '' then name = userid()\n"
                            "say 'Hello,' name || '!'\n"
                            "exit 0\n";

static const char memcount[] = "/* REXX: count the members of a PDS */\n"
                               "parse upper arg dsname .\n"
                               "if listdsi(dsname 'DIRECTORY') > 4 then do\n"
                               "  say dsname':' sysmsglvl2\n"
                               "  exit 8\n"
                               "end\n"
                               "say sysdsname 'has' sysmembers 'members'\n"
                               "exit 0\n";

static const char nothing[] = "* DO NOTHING, AS IEFBR14 DOES\n"
                              "NOTHING  CSECT\n"
                              "         SR    15,15               RETURN CODE 0\n"
                              "         BR    14\n"
                              "         END\n";

Bytes *build_demo(void)
{
    DataSet *source = new_pds("DEMO.DSTOOLS.ASM", FB80);
    set_stats(add_text(source, "NOTHING", nothing),
              (Stats){1, 0, 1987152, 1987152, 91500, .user = "SYSPROG"});

    DataSet *pds = new_pds("DEMO.DSTOOLS", FB80);
    set_stats(add_text(pds, "HELLO", hello), (Stats){1, 5, 1999365, 2024060, 133055, "IBMUSER",
                                                     .initial_lines = 3, .modified_lines = 2});
    set_stats(add_text(pds, "ALLOC", alloc),
              (Stats){1, 2, 1998104, 2019233, 81207, .user = "SYSPROG"});
    set_stats(add_text(pds, "COMPRESS", compress),
              (Stats){1, 0, 2003045, 2003045, 164420, .user = "SYSPROG"});
    set_stats(add_text(pds, "MEMCOUNT", memcount),
              (Stats){2, 1, 2011300, 2023312, 104831, .user = "IBMUSER"});
    set_stats(add_text(pds, "$README", readme),
              (Stats){1, 2, 1998104, 2024061, 90210, .user = "IBMUSER"});
    add_binary(pds, "SAMPLES", xmi_of(source));
    add_alias(pds, "HI", "HELLO");
    return xmi_of(new_message(message), pds);
}
