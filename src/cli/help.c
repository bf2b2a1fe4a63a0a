#include <stdio.h>

#include "cli/modes.h"

/* No line is longer than 80 columns. */
static const char help[] =
    "Usage: xmifs [-f] [-d] [-s] [-o OPTION,...] ARCHIVE [MOUNTPOINT]\n"
    "       xmifs MODE [-o OPTION,...] ...\n"
    "\n"
    "Mounts an XMI (TSO TRANSMIT) file as a folder; fusermount3 -u unmounts it.\n"
    "ARCHIVE may also be an IEBCOPY unload, an AWS or HET tape, a TERSE, VMARC, zip,\n"
    "tar or compressed file, a folder of any of these, or - for standard input.\n"
    "\n"
    "Modes:\n"
    "  --list ARCHIVE [PATH...]\n"
    "                         list the members with their ISPF statistics\n"
    "  --cat ARCHIVE [PATH...]\n"
    "                         print files; without PATH, each text under its name\n"
    "  --info ARCHIVE         print what the archive says about itself, as JSON\n"
    "  --check ARCHIVE        read every byte, and say what is wrong\n"
    "  --extract DIR ARCHIVE [PATH...]\n"
    "                         write the tree that a mount would show\n"
    "  --commit OUT ARCHIVE   write the archive with its changes as a new XMI file\n"
    "  --create OUT SOURCE    pack a folder as a PDS, or a file as a data set\n"
    "  -h, --help             print this text\n"
    "  -V, --version          print the version\n"
    "A PATH is a path in the tree, a shell pattern or a member's name, in any case.\n"
    "\n"
    "Flags for mounting:\n"
    "  -f                     stay in the foreground\n"
    "  -d                     stay in the foreground, and print each FUSE request\n"
    "  -s                     serve one request at a time\n"
    "\n"
    "Options, after -o:\n"
    "  view=VIEW              auto (default), text, binary or rdw\n"
    "  codepage=PAGE          auto (default), 037, 273, 939, ..., iso8859-1, utf-8\n"
    "  unnum                  hide sequence numbers where every line has them\n"
    "  suffixes               add .jcl, .rexx, .asm and so on, by content\n"
    "  nonested               do not show NAME.d/ beside each nested archive\n"
    "  iebupdte               show the members of each IEBUPDTE stream in NAME.d/\n"
    "  recfm=FORMAT, lrecl=N  the records of a binary download or an unlabelled tape\n"
    "  salvage                open a damaged archive or journal: serve what is whole\n"
    "  cow[=DIR]              allow changes, and keep them in ARCHIVE.changes or DIR\n"
    "  rebase                 carry the changes over to a newer copy of the archive\n"
    "  encoding=NAME          of your own text files, where they are not UTF-8\n"
    "  target=SYSTEM          zos (default) or mvs38: what to write or --check for\n"
    "  force                  let --extract, --commit and --create replace files\n"
    "  manifest               let --extract write all that --create needs, for Git\n"
    "  noxattr                let --extract set no extended attributes\n"
    "  uid=N                  the owner of all files\n"
    "  gid=N                  their group\n"
    "  umask=OCTAL            the permissions that they lack (default 022)\n"
    "  allow_other            let other users in, as far as the permissions allow\n"
    "  allow_root             let root in too\n"
    "  auto_unmount           unmount if the program dies\n"
    "  ro                     with cow: show the changes, but allow no more\n"
    "\n"
    "Options for --create:\n"
    "  dsname=NAME            the data set's name (default: that of SOURCE)\n"
    "  recfm=FORMAT           F, FB (default), V or VB, with A or M if wanted\n"
    "  lrecl=N                the record length (default 80, or 255 for V and VB)\n"
    "  blksize=N              the block size (default: half a 3390 track)\n"
    "  message=FILE           a text that RECEIVE shows\n"
    "  from=NODE.USER         the sender\n"
    "  to=NODE.USER           the addressee\n"
    "\n"
    "Exit status: 0 done, 1 failed, 2 wrong usage. The manual is xmifs(1).\n";

bool xmi_mode_help(XmiOptions *options G_GNUC_UNUSED)
{
    (void)fputs(help, stdout);
    return true;
}

bool xmi_mode_version(XmiOptions *options G_GNUC_UNUSED)
{
    (void)fputs("xmifs " XMIFS_VERSION "\n", stdout);
    return true;
}
