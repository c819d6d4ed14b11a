@ftp-server @rfc959:4.1.3 @must @harm:breaks-clients @after:ftp.stor.new
Feature: Listings
  NLST gives bare names for programs, and LIST gives lines for people, in no fixed form. Both come over a data connection.

  Background:
    Given I am logged in

  Rule: LIST describes a directory or a file

    Background:
      Given the server supports LIST

    @id:ftp.list.works @rfc959:5.4
    Scenario: LIST opens a data connection and concludes
      Given the server has a file "a" holding "x"
      When I start "LIST"
      Then the preliminary reply is 125 or 150
      And the transfer ends with 226 or 250

    @id:ftp.list.current @after:ftp.list.works @elks:ftp-server @rfc959:4.1.3
    Scenario: Without an argument, the working directory
      Given the server has a file "alpha.txt" holding "x"
      And the server has a file "beta.txt" holding "x"
      When I fetch "LIST"
      Then the listing mentions "alpha.txt" and "beta.txt"

    @id:ftp.list.directories @after:ftp.list.current @should
    Scenario: new
      Given the server has a directory "sub"
      When I fetch "LIST"
      Then the listing mentions "sub"

    @id:ftp.list.argument @after:ftp.list.current @should
    Scenario: With a directory's name, that directory
      Given the server has a file "outer" holding "x"
      And the server has a directory "sub"
      And the server has a file "sub/inner" holding "x"
      When I fetch "LIST sub"
      Then the listing mentions "inner"
      And the listing does not mention "outer"

    @id:ftp.list.file @after:ftp.list.current @after:ftp.list.argument @should
    Scenario: With a file's name, that file
      Given the server has a file "alpha" holding "x"
      And the server has a file "beta" holding "x"
      When I fetch "LIST alpha"
      Then the listing mentions "alpha"
      And the listing does not mention "beta"

    @id:ftp.list.missing @after:ftp.list.argument @interop
    Scenario: With a name that does not exist, nothing else in its place
      Given the server has a file "alpha" holding "x"
      When I fetch "LIST absent"
      Then the listing does not mention "alpha"

    @id:ftp.list.empty @after:ftp.list.works @should
    Scenario: An empty directory is no error
      Given the server has a directory "sub"
      And I send "CWD sub"
      When I fetch "LIST"
      Then it succeeds

    @id:ftp.list.after-cwd @after:ftp.list.current @after:ftp.cwd.enters
    Scenario: The listing follows the working directory
      Given the server has a file "outer.txt" holding "x"
      And the server has a directory "sub"
      And the server has a file "sub/inner.txt" holding "x"
      And I send "CWD sub"
      When I fetch "LIST"
      Then the listing mentions "inner.txt"
      And the listing does not mention "outer.txt"

    @id:ftp.list.stays @after:ftp.list.argument
    Scenario: Listing a directory does not enter it
      Given the server has a directory "sub"
      When I fetch "LIST sub"
      Then the working directory is "."

    @id:ftp.list.fresh @after:ftp.list.current @interop
    Scenario: A listing shows what has changed since the last one
      Given the server has a file "alpha" holding "x"
      And I fetch "LIST"
      And the server has a file "beta" holding "x"
      When I fetch "LIST"
      Then the listing mentions "alpha" and "beta"

    @id:ftp.list.line-ends @after:ftp.list.current @should @rfc1123:4.1.2.7
    Scenario: Lines end in CRLF
      Given the server has a file "alpha" holding "x"
      When I fetch "LIST"
      Then the data matches /\r\n/
      And the data does not match /(?<!\r)\n|\r\r/

    @id:ftp.list.in-image-type @after:ftp.list.current @should @rfc1123:4.1.2.7
    Scenario: A listing can be had in image type, as most clients ask for it
      Given the server has a file "alpha" holding "x"
      And I send "TYPE I"
      When I fetch "LIST"
      Then the listing mentions "alpha"

    @id:ftp.list.size @after:ftp.list.current @interop @harm:data-loss
    Scenario: A line in the manner of ls has the right size
      Given the server has a file "alpha" holding 12345 random bytes
      When I fetch "LIST"
      Then the data does not match /^-(?!.* 12345 ).*alpha\r?$/

    @id:ftp.list.kind @after:ftp.list.current @interop
    Scenario: A line in the manner of ls tells a directory from a file
      Given the server has a file "alpha" holding "x"
      And the server has a directory "sub"
      When I fetch "LIST"
      Then the data does not match /^-[-rwx]{9}.* sub\r?$|^d[-rwx]{9}.* alpha\r?$/

    @id:ftp.list.options @after:ftp.list.current @interop
    Scenario: The options of ls, which many clients send, are not taken for a name
      Given the server has a file "alpha" holding "x"
      When I fetch "LIST -a"
      Then the listing mentions "alpha"

    @id:ftp.list.long @after:ftp.list.current @harm:data-loss
    Scenario: A long listing is complete
      Given the server has 150 directories named "dir" and a number
      When I fetch "LIST"
      Then the listing has 150 lines that match /(?i)\bdir\d{3}\b/

  @rfc1123:4.1.2.7
  Rule: NLST gives names and nothing else

    Background:
      Given the server supports NLST

    @id:ftp.nlst.current
    Scenario: Without an argument, the working directory
      Given the server has a file "alpha" holding "x"
      And the server has a file "beta.txt" holding "x"
      When I fetch "NLST"
      Then the listing names exactly "alpha" and "beta.txt"

    @id:ftp.nlst.usable @after:ftp.nlst.current @after:ftp.retr.file
    Scenario: Each name can be given to RETR
      Given the server has a file "alpha" holding "x"
      When I fetch "NLST"
      Then every name in the listing can be downloaded

    @id:ftp.nlst.argument @rfc959:4.1.3
    Scenario: With a directory's name, that directory
      Given the server has a file "outer" holding "x"
      And the server has a directory "sub"
      And the server has a file "sub/inner" holding "x"
      When I fetch "NLST sub"
      Then the listing names exactly "inner"

    @id:ftp.nlst.argument-usable @after:ftp.nlst.argument @after:ftp.nlst.usable @should
    Scenario: Those names carry the directory, so that RETR can use them too
      Given the server has a directory "sub"
      And the server has a file "sub/inner" holding "x"
      When I fetch "NLST sub"
      Then every name in the listing can be downloaded

    @id:ftp.nlst.empty @after:ftp.nlst.current @interop @rfc959:4.1.3
    Scenario: An empty directory gives an empty list
      Given the server has a directory "sub"
      And I send "CWD sub"
      When I fetch "NLST"
      Then the listing names nothing

    @id:ftp.nlst.missing @after:ftp.nlst.argument @interop @rfc959:4.1.3
    Scenario: A name that does not exist gives nothing else in its place
      Given the server has a file "alpha" holding "x"
      When I fetch "NLST absent"
      Then the listing does not mention "alpha"

    @id:ftp.nlst.line-ends @after:ftp.nlst.current @rfc959:4.1.3
    Scenario: Names are separated by CRLF
      Given the server has a file "alpha" holding "x"
      And the server has a file "beta" holding "x"
      When I fetch "NLST"
      Then the data matches /\r\n/
      And the data does not match /(?<!\r)\n|\r\r/

    @id:ftp.nlst.long @after:ftp.nlst.current @harm:data-loss
    Scenario: A long list is complete
      Given the server has 40 files named "file" and a number
      When I fetch "NLST"
      Then the listing has 40 lines that match /(?i)\bfile\d{3}\b/

    @id:ftp.nlst.wildcard @after:ftp.nlst.current @interop @rfc959:4.1.3 @harm:data-loss
    Scenario: A wildcard, where it is understood, selects only what it matches
      mdelete deletes whatever comes back.

      Given the server has a file "a.txt" holding "x"
      And the server has a file "b.bin" holding "x"
      When I fetch "NLST *.txt"
      Then the listing does not mention "b.bin"
