@ftp-server @rfc959:5.4 @must @harm:breaks-clients @after:ftp.stor.new @after:ftp.retr.file
Feature: The end of a transfer
  Every kind of transfer ends with the same reply, and leaves neither a connection nor a port open.

  Background:
    Given I am logged in

  Rule: A transfer that went well ends with 226 or 250

    Background:
      Given the server has a file "a" holding "some data"

    @id:ftp.end.sent @after:ftp.retr.replies @after:ftp.list.works @after:ftp.pasv.reply @after:ftp.port.download
    Scenario Outline: <verb> after <way> closes the data connection and reports success
      Once it has sent all the data, a server must close the data connection and give a positive reply, normally 226 or 250.

      Given the server supports <verb>
      And the server supports <way>
      And I use <way> for data connections
      And I send "TYPE <type>"
      When I send "<way>"
      Then the server accepts it
      When I start "<command>"
      Then the server begins the transfer
      When I finish the transfer
      Then it succeeds unless policy forbids it
      And the reply is 226 or 250

      Examples:
        | row          | verb | way  | type | command |
        | passive NLST | NLST | PASV | A    | NLST    |
        | passive MLSD | MLSD | PASV | A    | MLSD    |
        | active RETR  | RETR | PORT | I    | RETR a  |
        | active LIST  | LIST | PORT | A    | LIST    |
        | active NLST  | NLST | PORT | A    | NLST    |
        | active MLSD  | MLSD | PORT | A    | MLSD    |

    @id:ftp.end.stored @after:ftp.stor.replies @after:ftp.appe.existing @after:ftp.pasv.reply @after:ftp.port.upload
    Scenario Outline: <verb> after <way> reports success
      Once it has stored all the data, a server must give a positive reply, normally 226 or 250.

      Given the server supports <verb>
      And the server supports <way>
      And I use <way> for data connections
      And I send "TYPE I"
      When I send "<way>"
      Then the server accepts it
      When I start "<command>"
      Then the server begins the transfer
      When I write "more data" to the data connection
      And I finish the transfer
      Then it succeeds unless policy forbids it
      And the reply is 226 or 250

      Examples:
        | row          | verb | way  | command |
        | passive APPE | APPE | PASV | APPE a  |
        | passive STOU | STOU | PASV | STOU    |
        | active STOR  | STOR | PORT | STOR b  |
        | active APPE  | APPE | PORT | APPE a  |
        | active STOU  | STOU | PORT | STOU    |

  @should @rfc1123:4.1.2.11
  Rule: A transfer without data ends like any other

    @id:ftp.end.empty-file @after:ftp.retr.replies @after:ftp.stor.replies @after:ftp.stor.empty @after:ftp.retr.empty
    Scenario Outline: <verb> of an empty file ends with 226 or 250
      A server should end a transfer with the code that RFC 959 gives for it, also when there was no data.

      Given the server has a file "empty" holding ""
      When I fetch "<verb> <name>"
      Then the server accepts it
      And the reply is 226 or 250

      Examples:
        | verb | name  |
        | RETR | empty |
        | STOR | new   |

    @id:ftp.end.empty-listing @after:ftp.list.works @after:ftp.list.empty @after:ftp.nlst.empty @after:ftp.mlsd.empty
    Scenario Outline: <verb> of an empty directory ends with 226 or 250
      A server should end a listing with the code that RFC 959 gives for it, also when there was nothing to list.

      Given the server supports <verb>
      And the server has a directory "sub"
      And I send "CWD sub"
      When I fetch "<verb>"
      Then the server accepts it
      And the reply is 226 or 250

      Examples:
        | verb |
        | LIST |
        | NLST |
        | MLSD |

  @rfc959:3.2
  Rule: The data connection of an upload is closed on both sides

    @id:ftp.end.upload-closed @after:ftp.stor.replies @interop @harm:hang
    Scenario Outline: The server closes its side of the data connection after <verb>
      Some clients wait for the server to close after an upload. A server that never does also runs out of sockets.

      Given the server supports <verb>
      And I note the next data connection
      When I start "<verb> a"
      Then the server begins the transfer
      When I write "some data" to the data connection
      And I end the data of the upload
      Then the server closes the noted connection

      Examples:
        | verb |
        | STOR |
        | APPE |

  @interop @rfc959:3.2 @harm:hang @after:ftp.pasv.reply @after:ftp.pasv.abandoned
  Rule: A passive port that was never used is closed

    Background:
      Given the server supports PASV
      And I connect for data only after the transfer command
      And I send "PASV"
      And I note the next data connection

    @id:ftp.old-port.replaced @after:ftp.pasv.again
    Scenario: A passive port is closed when PASV replaces it
      A server that goes on listening on ports that a client has given up runs out of them, and later transfers fail.

      Given I send "PASV"
      Then the noted port no longer listens

    @id:ftp.old-port.quit @after:ftp.old-port.replaced
    Scenario: A passive port is closed at QUIT
      A server that goes on listening for clients that have left runs out of ports, and later transfers fail.

      Given I send "QUIT"
      And I close the control connection
      Then the noted port no longer listens

    @id:ftp.old-port.hang-up @after:ftp.old-port.replaced @after:ftp.old-port.quit @after:ftp.hang-up.close
    Scenario: A passive port is closed when its client leaves without QUIT
      A server that cleans up only at QUIT loses a port to each client that breaks off, and later transfers fail.

      When I close the control connection
      And I wait 100 ms
      Then the noted port no longer listens

    @id:ftp.old-connection.replaced @after:ftp.old-port.replaced @after:ftp.pasv.again
    Scenario: A connection to a passive port is closed when PASV replaces that port
      A server that keeps the connections that a client has given up runs out of sockets, or sends the next file into one of them.

      Given I connect to the noted port
      And I send "PASV"
      Then the server closes the noted connection

    @id:ftp.old-connection.hang-up @after:ftp.old-port.hang-up @after:ftp.old-port.quit @after:ftp.old-connection.replaced
    Scenario: A connection to a passive port is closed when the control connection ends
      A server that keeps the data connections of clients that have left runs out of sockets, and later transfers fail.

      Given I connect to the noted port
      When I close the control connection
      Then the server closes the noted connection

  @interop @rfc959:3.2 @harm:hang @after:ftp.pasv.reply @after:ftp.old-port.replaced
  Rule: A passive port may stay open until the next PASV, and no longer

    @id:ftp.old-port.used
    Scenario Outline: The port of a <what> download is closed by the next PASV at the latest
      A server that keeps a port open for every transfer that a client has asked for runs out of them, and later transfers fail.

      Given the server supports PASV
      And the server has a file "a" holding "some data"
      And I send "PASV"
      And I note the next data connection
      When I download "<name>"
      Given I send "PASV"
      Then the noted port no longer listens

      Examples:
        | what     | name   |
        | finished | a      |
        | refused  | absent |

    @id:ftp.old-port.after-port @after:ftp.port.after-pasv
    Scenario: A passive port that PORT replaced is closed by the next PASV at the latest
      A server that loses track of a port whenever a client falls back on active mode runs out of them, and later transfers fail.

      Given the server supports PASV
      And the server supports PORT
      And I connect for data only after the transfer command
      And I send "PASV"
      And I note the next data connection
      And I send "PORT"
      And I send "PASV"
      Then the noted port no longer listens
