# `make rpm` builds this from the source tarball, and defines xmifs_version.
Name:           xmifs
Version:        %{xmifs_version}
Release:        1%{?dist}
Summary:        FUSE filesystem for mainframe XMI archives and tape images
License:        LicenseRef-Unspecified
Source0:        %{name}-%{version}.tar.gz

BuildRequires:  gcc
BuildRequires:  make
BuildRequires:  pkgconfig(bzip2)
BuildRequires:  pkgconfig(fuse3) >= 3.10
BuildRequires:  pkgconfig(glib-2.0) >= 2.66
BuildRequires:  pkgconfig(json-glib-1.0)
BuildRequires:  pkgconfig(libarchive)
BuildRequires:  pkgconfig(libxxhash)
BuildRequires:  pkgconfig(libzip)
BuildRequires:  pkgconfig(zlib)
Requires:       fuse3
# These are loaded on first use, so rpm does not find them itself.
Requires:       (json-glib or libjson-glib-1_0-0)
Requires:       (libarchive or libarchive13)
Requires:       (libzip or libzip5)
# iconv's EBCDIC pages
%if 0%{?suse_version}
Requires:       glibc-locale-base
%else
Requires:       glibc-gconv-extra
%endif
Suggests:       attr

%description
xmifs mounts the files that the TSO TRANSMIT command writes (XMI, XMIT,
NETDATA), and AWS and HET tape images. A partitioned data set is a folder,
its members are UTF-8 text files, and ISPF statistics are times and extended
attributes.

A mount can be made writable without touching the archive. The changes, or any
folder, can be written as a new XMI file.

%prep
%setup -q

%build
%make_build CFLAGS="%{optflags}" LDFLAGS="%{?build_ldflags}"

%install
%make_install PREFIX=%{_prefix} LIBEXECDIR=%{_libexecdir} SBINDIR=%{_sbindir}

%files
%doc README.md
%{_bindir}/xmifs
%{_sbindir}/mount.xmifs
%{_sbindir}/mount.fuse.xmifs
%{_libexecdir}/xmifs-open
%{_mandir}/man1/xmifs.1*
%{_datadir}/applications/xmifs.desktop
%{_datadir}/bash-completion/completions/xmifs
%{_datadir}/mime/packages/xmifs.xml
%{_datadir}/zsh/site-functions/_xmifs
