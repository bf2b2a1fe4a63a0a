#compdef xmifs

_xmifs_options() {
    _values -s , option \
        'view[what reading a file gives]:view:(auto text binary rdw)' \
        'codepage[code page of the text]:page:(auto 037 273 277 278 280 284 285 297 500 930 939 1047 1140 iso8859-1 utf-8)' \
        'unnum[hide sequence numbers]' \
        'suffixes[add extensions by content]' \
        'nonested[do not open nested archives]' \
        'iebupdte[open IEBUPDTE streams]' \
        'salvage[accept a damaged archive]' \
        'cow[allow changes]::changes folder:_files -/' \
        'rebase[carry the changes over to a newer archive]' \
        'ro[show the changes, but allow no more]' \
        'encoding[character set of your text files]:encoding:' \
        'target[system that is to receive the archive]:system:(zos mvs38)' \
        'force[replace existing files]' \
        'manifest[extract with all that --create needs, for Git]' \
        'noxattr[extract no extended attributes]' \
        'uid[owner of the files]:user id:' \
        'gid[group of the files]:group id:' \
        'umask[permission bits to clear]:octal mask:' \
        'allow_other[admit other users]' \
        'allow_root[admit root]' \
        'auto_unmount[unmount if the daemon dies]' \
        'dsname[name of the new data set]:data set name:' \
        'recfm[its record format]:format:(F FB FBA FBM V VB VBA VBM)' \
        'lrecl[its record length]:bytes:' \
        'blksize[its block size]:bytes:' \
        'message[text for RECEIVE to display]:file:_files' \
        'from[sender]:NODE.USER:' \
        'to[addressee]:NODE.USER:'
}

local modes='(--list --cat --info --check --extract --commit --create -d -f -s 2)'

_arguments -s -S \
    '-d[trace FUSE requests]' \
    '-f[stay in the foreground]' \
    '-s[serve requests on one thread]' \
    '*-o+[set options]:option:_xmifs_options' \
    $modes'--list[list the members with their statistics]' \
    $modes'--cat[print files]' \
    $modes'--info[describe the archive as JSON]' \
    $modes'--check[read all data and report faults]' \
    $modes'--extract[copy the tree into a folder]:folder:_files -/' \
    $modes'--commit[write the archive with its changes]:new archive:_files' \
    $modes'--create[pack a folder or a file]:new archive:_files' \
    '(- :)'{-h,--help}'[print a summary of the options]' \
    '(- :)'{-V,--version}'[print the version]' \
    '1:archive or source:_files' \
    '2:mount point:_files -/' \
    '*:path in the archive: '
