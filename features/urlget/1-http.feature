@urlget @in-process @elks:urlget @must
Feature: urlget and httpget over HTTP
  The body goes to standard output. Whatever keeps it from being the whole document is a failure with a reason.

  @id:urlget.http.forms
  Scenario Outline: A document is fetched (<case>)
    Given the remote file "dir/a b" holds "Hello"
    And our httpd is running
    When I run "<command>"
    Then it prints "Hello"

    Examples:
      | case     | command                              |
      | url      | urlget http://10.0.2.15/dir/a%20b    |
      | port     | urlget http://10.0.2.15:80/dir/a%20b |
      | httpget  | httpget 10.0.2.15 /dir/a%20b         |
      | no-slash | httpget 10.0.2.15:80 dir/a%20b       |

  @id:urlget.http.credentials @rfc7617:2
  Scenario: A login in the URL is sent as Basic authorization
    Given a server on port 8000 answers "HTTP/1.0 200 OK\r\n\r\n" and hangs up
    When I run "urlget http://Aladdin:open%20sesame@10.0.2.15:8000"
    Then the last request matched /^GET \/ HTTP\/1.1\r\nHost: 10.0.2.15:8000\r\n(?s).*Authorization: Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==\r\n/

  @id:urlget.http.flags
  Scenario Outline: -h adds the header and -d drops the body (<flags>)
    Given a server on port 80 answers "HTTP/1.0 200 OK\r\nA: b\r\n\r\nbody" and hangs up
    When I run "httpget <flags> 10.0.2.15 /"
    Then it prints "<output>"

    Examples:
      | flags | output                                    |
      | -h    | HTTP/1.0 200 OK\\r\\nA: b\\r\\n\\r\\nbody |
      | -h -d | HTTP/1.0 200 OK\\r\\nA: b\\r\\n\\r\\n     |

  @id:urlget.http.post
  Scenario: -p posts what follows the question mark
    Given a server on port 80 answers "HTTP/1.0 200 OK\r\n\r\n" and hangs up
    When I run "httpget -p 10.0.2.15 /form?a=1&b=2"
    Then the last request matched /^POST \/form HTTP(?s).*Content-Length: 7\r\n\r\na=1&b=2$/

  @id:urlget.http.framing @rfc9112:6.3
  Scenario Outline: The body ends where the response says (<case>)
    Given a server on port 80 answers "<response>" and stays silent
    When I run "urlget http://10.0.2.15/"
    Then it prints "Hello"

    Examples:
      | case    | response                                                                                                  |
      | length  | HTTP/1.1 200 OK\\r\\ncontent-length: 5\\r\\n\\r\\nHello and more                                          |
      | chunks  | HTTP/1.1 200 OK\\r\\nTransfer-Encoding: chunked\\r\\n\\r\\n2;x\\r\\nHe\\r\\n3\\r\\nllo\\r\\n0\\r\\n\\r\\n |
      | interim | HTTP/1.1 103 Hints\\r\\n\\r\\nHTTP/1.1 200 OK\\nContent-Length: 5\\n\\nHello                              |

  @id:urlget.http.failures @rfc9112:8
  Scenario Outline: A bad response is a failure (<case>)
    Given a server on port 80 answers "<response>" and hangs up
    When I run "urlget http://10.0.2.15/"
    Then it fails with "<reason>"

    Examples:
      | case         | response                                                                  | reason                     |
      | status       | HTTP/1.0 404 Not Found\\r\\n\\r\\nSorry                                   | 404 Not Found              |
      | short        | HTTP/1.0 200 OK\\r\\nContent-Length: 9\\r\\n\\r\\nHello                   | cut short, 4 bytes         |
      | no-last      | HTTP/1.1 200 OK\\r\\nTransfer-Encoding: chunked\\r\\n\\r\\n1\\r\\na\\r\\n | cut short                  |
      | two-lengths  | HTTP/1.1 200 OK\\r\\nContent-Length: 1\\r\\nContent-Length: 2\\n\\nab     | malformed length           |
      | not-http     | SSH-2.0\\r\\n\\r\\n                                                       | no HTTP response           |
      | endless-line | HTTP/1.0 200 {9000*x}                                                     | longer than 8192 bytes     |
      | half-a-head  | HTTP/1.0 200 OK\\r\\nA: b                                                 | before the end of the HTTP |
      | loop         | HTTP/1.0 302 Found\\r\\nLocation: /\\r\\n\\r\\n                           | more than 5 redirects      |
      | https        | HTTP/1.0 301 Moved\\r\\nLocation: https://10.0.2.15/\\r\\n\\r\\n          | not an http:// URL         |
      | escape-codes | HTTP/1.0 500 \\x1b[2J\\r\\n\\r\\n                                         | 500 \\\\x1B[2J             |

  @id:urlget.http.reset
  Scenario: A reset is not the end of a body
    Given a server on port 80 answers "HTTP/1.0 200 OK\r\n\r\nHel", then resets
    When I run "urlget http://10.0.2.15/"
    Then it fails with "10.0.2.15: Connection reset"

  @id:urlget.http.silence
  Scenario: A server that never answers is given up
    Given a server on port 80 answers "" and stays silent
    When I run "urlget http://10.0.2.15/"
    Then it fails with "timed out"

  @id:urlget.http.redirect @rfc9110:15.4
  Scenario: A redirect is followed, and the password does not go to another server
    Given a server on port 80 answers "HTTP/1.0 302 Found\r\nLocation: http://10.0.2.15:81/b\r\n\r\n" and hangs up
    And a server on port 81 answers "HTTP/1.0 200 OK\r\n\r\nthere" and hangs up
    When I run "urlget http://me:mine@10.0.2.15/a"
    Then it prints "there"
    And the last request matched /^GET \/b (?s)(?!.*Authorization)/

  @id:urlget.http.line-end
  Scenario: A line end in the path does not become a header
    Given a server on port 80 answers "HTTP/1.0 200 OK\r\n\r\n" and hangs up
    When I run "httpget 10.0.2.15 /a\r\nEvil:1"
    Then the last request matched /^GET \/a%0D%0AEvil:1 HTTP/
