@ftp-server @rfc959:4.1.3 @must @harm:breaks-clients @after:ftp.stor.new
Feature: Listings
  NLST gives bare names for programs, and LIST gives lines for people, in no fixed form. Both come over a data connection.

  Background:
    Given I am logged in

  Rule: LIST describes a directory or a file

    Background:
      Given the server supports LIST

    @id:ftp.list.works @basic @rfc959:5.4
    Scenario: LIST opens a data connection and concludes
      A server must send a listing over the data connection, with 125 or 150 before it and a positive reply such as 226 after it.

      Given the server has a file "a" holding "x"
      When I start "LIST"
      Then the preliminary reply is 125 or 150
      And the transfer ends with 226 or 250

    @id:ftp.list.current @basic @after:ftp.list.works @elks:ftp-server @rfc959:4.1.3
    Scenario: LIST without an argument lists the working directory
      LIST without an argument must list the files of the working directory, in whatever form the server likes.

      Given the server has a file "alpha.txt" holding "x"
      And the server has a file "beta.txt" holding "x"
      When I fetch "LIST"
      Then the listing mentions "alpha.txt" and "beta.txt"

    @id:ftp.list.directories @after:ftp.list.current @should
    Scenario: LIST shows subdirectories too
      LIST should show all that is in a directory, its subdirectories included.

      Given the server has a directory "sub"
      When I fetch "LIST"
      Then the listing mentions "sub"

    @id:ftp.list.argument @after:ftp.list.current @should
    Scenario: LIST of a directory lists that directory
      LIST with the name of a directory should list the files in that directory, and not those of the working directory.

      Given the server has a file "outer" holding "x"
      And the server has a directory "sub"
      And the server has a file "sub/inner" holding "x"
      When I fetch "LIST sub"
      Then the listing mentions "inner"
      And the listing does not mention "outer"

    @id:ftp.list.file @after:ftp.list.current @after:ftp.list.argument @should
    Scenario: LIST of a file describes that file
      LIST with the name of a file should describe that file alone.

      Given the server has a file "alpha" holding "x"
      And the server has a file "beta" holding "x"
      When I fetch "LIST alpha"
      Then the listing mentions "alpha"
      And the listing does not mention "beta"

    @id:ftp.list.missing @after:ftp.list.argument @interop
    Scenario: LIST of a missing name lists nothing else in its place
      Clients use LIST to learn whether a name exists. A listing of other files makes them take it for a directory that holds those.

      Given the server has a file "alpha" holding "x"
      When I fetch "LIST absent"
      Then the listing does not mention "alpha"

    @id:ftp.list.empty @after:ftp.list.works @should
    Scenario: LIST of an empty directory is no error
      LIST should send the list of a directory's files even if there are none, and report success.

      Given the server has a directory "sub"
      And I send "CWD sub"
      When I fetch "LIST"
      Then it succeeds

    @id:ftp.list.after-cwd @after:ftp.list.current @after:ftp.cwd.enters
    Scenario: The listing follows the working directory
      LIST without an argument must list the directory that the last CWD entered.

      Given the server has a file "outer.txt" holding "x"
      And the server has a directory "sub"
      And the server has a file "sub/inner.txt" holding "x"
      And I send "CWD sub"
      When I fetch "LIST"
      Then the listing mentions "inner.txt"
      And the listing does not mention "outer.txt"

    @id:ftp.list.stays @after:ftp.list.argument
    Scenario: Listing a directory does not enter it
      LIST only sends a listing, so the working directory must be the same afterwards.

      Given the server has a directory "sub"
      When I fetch "LIST sub"
      Then the working directory is "."

    @id:ftp.list.fresh @after:ftp.list.current @interop
    Scenario: A listing shows what has changed since the last one
      Clients list a directory to confirm an upload. A stale listing makes them report a failure or send the file again.

      Given the server has a file "alpha" holding "x"
      And I fetch "LIST"
      And the server has a file "beta" holding "x"
      When I fetch "LIST"
      Then the listing mentions "alpha" and "beta"

    @id:ftp.list.line-ends @after:ftp.list.current @should @rfc1123:4.1.2.7
    Scenario: The lines of LIST end in CRLF
      A server should send a listing as ASCII text, in which every line ends in one CRLF.

      Given the server has a file "alpha" holding "x"
      When I fetch "LIST"
      Then the data shows a line that ends in CRLF: /\r\n/
      And the data shows no bare line feed or doubled carriage return: /(?<!\r)\n|\r\r/

    @id:ftp.list.in-image-type @after:ftp.list.current @should @rfc1123:4.1.2.7
    Scenario: A listing can be had in image type, as most clients ask for it
      A server should send a listing as ASCII text even while image type is in force, and not refuse it.

      Given the server has a file "alpha" holding "x"
      And I send "TYPE I"
      When I fetch "LIST"
      Then the listing mentions "alpha"

    @id:ftp.list.size @after:ftp.list.current @interop @harm:data-loss
    Scenario: A line in the manner of ls has the right size
      Clients read the size from a listing that looks like that of ls, and use it to decide what to fetch and where to resume.

      Given the server has a file "alpha" holding 12345 random bytes
      When I fetch "LIST"
      Then the data shows no line for alpha without its size of 12345 bytes: /^-(?!.* 12345 ).*alpha\r?$/

    @id:ftp.list.kind @after:ftp.list.current @interop
    Scenario: A line in the manner of ls tells a directory from a file
      Clients read the first letter of a line that looks like that of ls to decide whether to enter the name or to download it.

      Given the server has a file "alpha" holding "x"
      And the server has a directory "sub"
      When I fetch "LIST"
      Then the data shows no directory marked as a file or file marked as a directory: /^-[-rwx]{9}.* sub\r?$|^d[-rwx]{9}.* alpha\r?$/

    @id:ftp.list.options @after:ftp.list.current @interop
    Scenario: The options of ls, which many clients send, are not taken for a name
      Many clients send "LIST -a" to see hidden files, and show an empty directory if the server takes the option for a name.

      Given the server has a file "alpha" holding "x"
      When I fetch "LIST -a"
      Then the listing mentions "alpha"

    @id:ftp.list.long @after:ftp.list.current @harm:data-loss
    Scenario: A long LIST is complete
      A listing that ends with a positive reply must be complete, with each entry once, however long it is.

      Given the server has 150 directories named "dir" and a number
      When I fetch "LIST"
      Then the listing has 150 lines that show one of the numbered directories: /(?i)\bdir\d{3}\b/

  @rfc1123:4.1.2.7
  Rule: NLST gives names and nothing else

    Background:
      Given the server supports NLST

    @id:ftp.nlst.current @basic
    Scenario: NLST without an argument names the files of the working directory
      NLST without an argument must send the names of the files in the working directory, and nothing but names.

      Given the server has a file "alpha" holding "x"
      And the server has a file "beta.txt" holding "x"
      When I fetch "NLST"
      Then the listing names exactly "alpha" and "beta.txt"

    @id:ftp.nlst.usable @after:ftp.nlst.current @after:ftp.retr.file
    Scenario: Each name from NLST can be given to RETR
      Every name that NLST sends for a file must work unchanged as the argument of a transfer command.

      Given the server has a file "alpha" holding "x"
      When I fetch "NLST"
      Then every name in the listing can be downloaded

    @id:ftp.nlst.argument @rfc959:4.1.3
    Scenario: NLST of a directory names the files in that directory
      NLST with the name of a directory must send the names of the files in that directory.

      Given the server has a file "outer" holding "x"
      And the server has a directory "sub"
      And the server has a file "sub/inner" holding "x"
      When I fetch "NLST sub"
      Then the listing names exactly "inner"

    @id:ftp.nlst.argument-usable @after:ftp.nlst.argument @after:ftp.nlst.usable @should
    Scenario: The names from NLST of a directory can be given to RETR
      The names that NLST sends for another directory should carry its path, so that RETR can use them without a CWD.

      Given the server has a directory "sub"
      And the server has a file "sub/inner" holding "x"
      When I fetch "NLST sub"
      Then every name in the listing can be downloaded

    @id:ftp.nlst.empty @after:ftp.nlst.current @interop @rfc959:4.1.3
    Scenario: NLST of an empty directory gives an empty list
      Libraries such as Python's ftplib raise an error if NLST is refused, so scripts fail on a directory that is merely empty.

      Given the server has a directory "sub"
      And I send "CWD sub"
      When I fetch "NLST"
      Then the listing names nothing

    @id:ftp.nlst.missing @after:ftp.nlst.argument @interop @rfc959:4.1.3
    Scenario: NLST of a missing name lists nothing else in its place
      Commands such as mget and mdelete act on whatever NLST sends, so other names in place of a missing one make them hit the wrong files.

      Given the server has a file "alpha" holding "x"
      When I fetch "NLST absent"
      Then the listing does not mention "alpha"

    @id:ftp.nlst.line-ends @after:ftp.nlst.current @rfc959:4.1.3
    Scenario: The names from NLST are separated by CRLF
      In ASCII type a server must separate the names that NLST sends with CRLF.

      Given the server has a file "alpha" holding "x"
      And the server has a file "beta" holding "x"
      When I fetch "NLST"
      Then the data shows a line that ends in CRLF: /\r\n/
      And the data shows no bare line feed or doubled carriage return: /(?<!\r)\n|\r\r/

    @id:ftp.nlst.long @after:ftp.nlst.current @harm:data-loss
    Scenario: A long NLST is complete
      A list of names that ends with a positive reply must be complete, with each name once, however long it is.

      Given the server has 40 files named "file" and a number
      When I fetch "NLST"
      Then the listing has 40 lines that show one of the numbered files: /(?i)\bfile\d{3}\b/

    @id:ftp.nlst.wildcard @after:ftp.nlst.current @interop @rfc959:4.1.3 @harm:data-loss
    Scenario: A wildcard, where it is understood, selects only what it matches
      The mdelete command deletes whatever NLST sends for a pattern, so a name that does not match is a file lost.

      Given the server has a file "a.txt" holding "x"
      And the server has a file "b.bin" holding "x"
      When I fetch "NLST *.txt"
      Then the listing does not mention "b.bin"
