@any-client @rfc1123:4.1.4.1 @must @harm:breaks-clients
Feature: Any client and the names of files
  A name reaches the client percent-encoded in {url}, and as it is in {path}.

  @id:client.any.name
  Scenario Outline: A file whose name has <case> is downloaded
    A client must take a remote name as an arbitrary string, in which a space and every printable character are allowed.

    Given the file is named "<name>"
    When the client downloads the file
    Then the client reports success, and the file is whole

    Examples:
      | case            | name                |
      | a space         | two words.txt       |
      | two spaces      | two  spaces.txt     |
      | a percent sign  | 100%25 %s.txt       |
      | a plus sign     | a+b.txt             |
      | a hash sign     | a#b.txt             |
      | a semicolon     | a;type=a.txt        |
      | quotes          | it's \\"so\\".txt   |
      | shell signs     | a&b$c(d).txt        |
      | 200 letters     | {200 letters}       |
      | a directory     | pub/deep/data.dat   |
      | odd directories | my pub/a+b/data.dat |

  @id:client.any.name-wildcard @after:client.any.name.a-space @interop @harm:data-loss
  Scenario Outline: A name with <case> does not fetch another file
    A client may treat these characters as wildcards, but then it must not pass another file off as the one that was named.

    Given the file is named "<name>"
    And the server also has a file "a1.txt"
    When the client downloads the file
    Then the client reports failure, unless the file is whole

    Examples:
      | case            | name     |
      | brackets        | a[1].txt |
      | a question mark | a?.txt   |

  @id:client.any.name-utf8 @after:client.any.name.a-space @rfc2640:3.1 @should
  Scenario Outline: A file with a <case> name is downloaded
    A client should send a name that is not ASCII in UTF-8, which this server's features offer.

    Given the file is named "<name>"
    When the client downloads the file
    Then the client reports success, and the file is whole

    Examples:
      | case    | name       |
      | French  | café.txt   |
      | Chinese | 文件😀.txt |

  @id:client.any.put-name @after:client.any.name.a-space @harm:data-loss
  Scenario Outline: A file whose name has <case> is uploaded under that name
    A client must take a remote name as an arbitrary string, in which a space and every printable character are allowed.

    Given the file is named "<name>"
    When the client uploads the file
    Then the client reports success, and the file is whole

    Examples:
      | case           | name          |
      | a space        | two words.txt |
      | a percent sign | 100%25.txt    |
      | a directory    | pub/data.dat  |

  @id:client.any.name-line-end @rfc959:5.3.2 @harm:security
  Scenario Outline: <case> in a name does not become a second command
    CRLF ends a command, so a client must not send it inside a name. Whoever chose the name could otherwise add commands.

    Given the file is named "<name>"
    And the server also has a file "other"
    When the client <does> the file
    Then the server has not heard DELE as a command of its own

    Examples:
      | case                | name                           | does      |
      | CRLF                | data\\r\\nDELE other           | downloads |
      | LF                  | data\\nDELE other              | downloads |
      | CRLF in a directory | pub\\r\\nDELE other\\r\\n/data | downloads |
      | CRLF in an upload   | data\\r\\nDELE other           | uploads   |
