using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Conformance.Harness.Tcp.Probe;

namespace Conformance.Harness.Tcp.Services;

/// <summary>A web server. It answers one request of HTTP/1.0 and then closes.</summary>
internal sealed partial class HttpService(ushort port, string path) : Service(ServiceKind.Http, port)
{
    /// <summary>How many bytes its answer has, at least.</summary>
    public int AnswerLength { get; set; }

    public bool ClosesAfterAnswer { get; set; }

    public override byte[] Prefix => [.. "GET /"u8];

    public static byte[] Request(string path, uint host) =>
        Encoding.ASCII.GetBytes($"GET {path} HTTP/1.0\r\nHost: {Octets.Dotted(host)}\r\n\r\n");

    public override bool Offers(Need need) =>
        need.Ability switch
        {
            Ability.Sends => AnswerLength >= need.Bytes,
            Ability.ClosesFirst => ClosesAfterAnswer,
            _ => base.Offers(need),
        };

    public override async Task<Session?> OpenAsync(Need need, Client client)
    {
        if (need.Ability is not (Ability.Sends or Ability.ClosesFirst))
            return await base.OpenAsync(need, client);
        var request = Request(path, client.Probe.Site.Peer.StackAddress);
        var endpoint = await client.ConnectAsync(client.NewSubject(this, request.Length));
        await endpoint.SendAsync(request);
        return new Session(endpoint) { Length = ClosesAfterAnswer ? AnswerLength : null, Shortfall = MissingFrom };
    }

    private int MissingFrom(byte[] answer)
    {
        var text = Encoding.Latin1.GetString(answer);
        var headEnd = text.IndexOf("\r\n\r\n", StringComparison.Ordinal);
        if (headEnd < 0)
            return answer.Length < AnswerLength / 2 ? AnswerLength - answer.Length : 0;
        if (ContentLength().Match(text[..headEnd]) is not { Success: true } declared)
            return 0;
        return Math.Max(0, headEnd + 4 + int.Parse(declared.Groups[1].Value, CultureInfo.InvariantCulture) - answer.Length);
    }

    [GeneratedRegex(@"\r\nContent-Length: *([0-9]{1,9})\b", RegexOptions.IgnoreCase)]
    private static partial Regex ContentLength();
}
