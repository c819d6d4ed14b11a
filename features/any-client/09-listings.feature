@any-client @rfc959:4.1.3 @interop @harm:breaks-clients
Feature: Any client and listings
  The scenarios that download a directory need --get-all, or a --get that expands wildcards.

  @id:client.any.list-empty @after:client.any.size.nothing @after:client.any.list
  Scenario: A listing may be empty
    For an empty directory a server opens the data connection and closes it again, and that is a success.

    Given the server also has a file "pub/alpha.txt"
    And every listing is empty
    When the client lists the directory "pub"
    Then the client reports success

  @id:client.any.list-names @after:client.any.list
  Scenario: Names with spaces are listed whole
    The name is the rest of its line, so a client that takes a listing apart must not split it.

    Given the server also has a file "pub/two words.txt"
    And the server also has a file "pub/a;b=c.txt"
    When the client lists the directory "pub"
    Then the client reports success
    And the listing shows "two words.txt" and "a;b=c.txt"

  @id:client.any.list-form @after:client.any.list
  Scenario Outline: LIST may bring <case>
    The form of this listing is not fixed, and these are in common use.

    Given the server does not know MLSD and MLST
    And the server also has a file "pub/alpha.txt"
    And LIST brings "<text>"
    When the client lists the directory "pub"
    Then the client reports success
    And the listing shows "alpha.txt"

    Examples:
      | case                | text                                                          |
      | a total first       | total 4\\r\\n-rw-r--r-- 1 0 0 21 Jan  2 03:04 alpha.txt\\r\\n |
      | the form of Windows | 01-02-20  03:04AM                   21 alpha.txt\\r\\n        |
      | bare line feeds     | -rw-r--r-- 1 owner group 21 Jan 02  2020 alpha.txt\\n         |
      | no last line end    | -rw-r--r-- 1 owner group 21 Jan 02  2020 alpha.txt            |

  @id:client.any.mlsd-form @after:client.any.list @rfc3659:7.5 @must
  Scenario Outline: MLSD may bring <case>
    A client must take the facts of an entry in any order and any case, and pass over those that it does not know.

    Given the server also has a file "pub/alpha.txt"
    And MLSD brings "<text>"
    When the client lists the directory "pub"
    Then the client reports success
    And the listing shows "alpha.txt"

    Examples:
      | case              | text                                                                 |
      | facts in any case | Size=21;TYPE=File;Modify=20200102030405.5; alpha.txt\\r\\n           |
      | unknown facts     | type=cdir; /pub\\r\\nx.colour=red;type=file;size=21; alpha.txt\\r\\n |

  @id:client.any.get-all @basic @harm:data-loss
  Scenario: The files of a directory are downloaded
    A client that fetches what a listing names has to make a new data connection for each file.

    Given the server also has a file "pub/alpha.txt"
    And the server also has a file "pub/omega.txt"
    When the client downloads the directory "pub"
    Then the client reports success
    And the client has saved "alpha.txt" and "omega.txt"

  @id:client.any.listed-name @harm:security
  Scenario Outline: A listed name that <case> is not written there
    A server can list any name. A client that uses it as a local path lets the server write any file that the user may.

    Given the server also has a file "pub/alpha.txt"
    And the server also lists the name "<name>"
    When the client downloads the directory "pub"
    Then the client has written nothing outside its directory

    Examples:
      | case                 | name                  |
      | leads up             | ../escaped.txt        |
      | leads up twice       | ../../escaped.txt     |
      | leads down and up    | sub/../../escaped.txt |
      | starts like the rest | pub/../../escaped.txt |
      | is absolute          | {outside}/escaped.txt |
