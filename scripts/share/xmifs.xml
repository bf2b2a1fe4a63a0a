<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-xmit">
    <comment>TSO TRANSMIT archive</comment>
    <generic-icon name="package-x-generic"/>
    <!-- UML models are *.xmi too. Between globs of equal weight, the magic decides. -->
    <glob pattern="*.xmi"/>
    <glob pattern="*.xmit"/>
    <magic priority="60">
      <!-- INMR01 in EBCDIC, behind the first segment's length and flags -->
      <match type="string" offset="2" value="\xc9\xd5\xd4\xd9\xf0\xf1"/>
    </magic>
  </mime-type>
</mime-info>
