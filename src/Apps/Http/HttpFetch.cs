using System.Globalization;
using System.Text;
using Conformance.Apps.Files;
using Conformance.Apps.Programs;
using Conformance.Apps.Text;

namespace Conformance.Apps.Http;

/// <summary>Fetches one http:// URL. A status other than success, and a body that is cut short, are <see cref="IOException"/>s.</summary>
internal sealed class HttpFetch(Caller caller)
{
    private const int DefaultPort = 80,
        MaxRedirects = 5,
        MaxInterim = 16;

    /// <summary>Writes each response's header before the body.</summary>
    public bool ShowsHeader { get; init; }

    public bool DiscardsBody { get; init; }

    /// <summary>Sends what follows the last question mark as a POST's body.</summary>
    public bool Posts { get; init; }

    /// <summary>The proxy for a URL, if it has one. Through a proxy the URL may be ftp:// too.</summary>
    public Func<Url, Url?> ProxyFor { get; init; } = _ => null;

    /// <summary>Hears that a body follows, with its length if the server gave one.</summary>
    public Action<long?>? OnBody { get; init; }

    public async Task RunAsync(Url url, Stream output, CancellationToken cancellation)
    {
        for (var redirects = 0; ; redirects++)
        {
            var proxy = ProxyFor(url);
            using var server = await caller.OpenAsync((proxy ?? url).Host, (proxy ?? url).Port ?? DefaultPort, cancellation);
            await server.WriteAsync(Request(url, proxy, Posts && redirects == 0), cancellation);
            var (status, head) = await ResponseAsync(server, cancellation);
            if (ShowsHeader)
            {
                await output.WriteAsync(
                    WireText.Encode(string.Concat(head.Lines.Append("").Select(line => $"{WireText.Printable(line)}\r\n"))),
                    cancellation
                );
            }
            // 307 and 308 would have the data posted again somewhere else, which only the user may decide.
            if ((status is 301 or 302 or 303 || (status is 307 or 308 && !Posts)) && head["Location"] is { } location)
            {
                url = redirects < MaxRedirects ? Follow(url, location) : throw new LimitException($"more than {MaxRedirects} redirects");
                continue;
            }
            if (status / 100 != 2)
                throw new IOException($"the server answered {head.Lines[0].Split(' ', 2)[1]}");
            OnBody?.Invoke(Number(head["Content-Length"] ?? "", NumberStyles.None));
            if (!DiscardsBody && status != 204)
                await CopyBodyAsync(server, head, output, cancellation);
            return;
        }
    }

    private static string? Credentials(string field, Url? url) =>
        url?.User is null ? null : $"{field}: Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes($"{url.User}:{url.Password}"))}";

    private static string Request(Url url, Url? proxy, bool posts)
    {
        var path = url.Path.Split('#')[0];
        var mark = posts ? path.LastIndexOf('?') : -1;
        var body = mark < 0 ? "" : Url.EscapeUnsafe(path[(mark + 1)..]);
        path = Url.EscapeUnsafe(body == "" ? path : path[..mark]);
        var origin = proxy is null ? "" : $"{url.Scheme}://{url.Authority}";
        string?[] lines =
        [
            $"{(body == "" ? "GET" : "POST")} {origin}{(path.StartsWith('/') ? "" : "/")}{path} HTTP/1.1",
            $"Host: {url.Authority}",
            "User-Agent: urlget",
            "Connection: close",
            Credentials("Authorization", url),
            Credentials("Proxy-Authorization", proxy),
            body == "" ? null : $"Content-Type: application/x-www-form-urlencoded\r\nContent-Length: {body.Length}",
            "",
            body,
        ];
        return string.Join("\r\n", lines.OfType<string>());
    }

    private static async Task<(int Status, HttpHead Head)> ResponseAsync(PeerConnection server, CancellationToken cancellation)
    {
        for (var count = 0; count < MaxInterim; count++)
        {
            var head = await HttpHead.ReadAsync(server, cancellation);
            if (
                head.Lines[0].Split(' ') is not [['H', 'T', 'T', 'P', '/', ..], { Length: 3 } code, ..]
                || Number(code, NumberStyles.None) is not { } status
            )
            {
                throw new IOException($"this is no HTTP response: {head.Lines[0][..Math.Min(head.Lines[0].Length, 80)]}");
            }

            if (status / 100 != 1)
                return ((int)status, head);
        }
        throw new LimitException($"more than {MaxInterim} interim responses");
    }

    private static Url Follow(Url url, string location)
    {
        if (
            !Uri.TryCreate($"http://{url.Authority}/{url.Path.TrimStart('/')}", UriKind.Absolute, out var here)
            || !Uri.TryCreate(here, location, out var there)
            || there.Scheme != Uri.UriSchemeHttp
        )
        {
            throw new IOException($"the server redirects to {location}, which is not an http:// URL");
        }

        var next = Url.Of(there.Scheme, there.Authority, there.PathAndQuery);
        // The password is for the server that the user named.
        return there.Authority == here.Authority ? next with { User = url.User, Password = url.Password } : next;
    }

    private static long? Number(string text, NumberStyles style) =>
        long.TryParse(text, style, CultureInfo.InvariantCulture, out var value) && value >= 0 ? value : null;

    private static async Task CopyBodyAsync(PeerConnection server, HttpHead head, Stream output, CancellationToken cancellation)
    {
        async Task CopyAsync(long? length)
        {
            if (
                await server.CopyToAsync(output, length ?? throw new IOException("the response has a malformed length"), cancellation)
                    is var copied
                && copied < length
            )
            {
                throw new IOException($"the response was cut short, {length - copied} bytes before its end");
            }
        }

        async Task<string> LineAsync() => await server.ReadLineAsync(cancellation) ?? throw new IOException("the response was cut short");

        if (head["Transfer-Encoding"] is { } coding)
        {
            if (!coding.Equals("chunked", StringComparison.OrdinalIgnoreCase))
                throw new IOException($"the response has the transfer coding {coding}, which we did not ask for");
            while (Number((await LineAsync()).Split(';')[0].Trim(), NumberStyles.AllowHexSpecifier) is var size and not 0)
            {
                await CopyAsync(size);
                if (await LineAsync() != "")
                    throw new IOException("a chunk of the response is longer than it says");
            }
        }
        else if (head["Content-Length"] is { } length)
        {
            await CopyAsync(Number(length, NumberStyles.None));
        }
        else
        {
            await server.CopyToAsync(output, long.MaxValue, cancellation);
        }
    }
}
