using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.RegularExpressions;

namespace Conformance.Tests.Ftpd;

/// <summary>The least of an FTP client, for saying things that the probe's safety rules would not let through.</summary>
internal sealed class RawSession : IDisposable
{
    private readonly TcpClient _control = new();
    private StreamReader? _reader;

    public string Greeting { get; private set; } = "";

    public static async Task<RawSession> OpenAsync(IPEndPoint server, bool logIn = true)
    {
        var session = new RawSession();
        await session._control.ConnectAsync(server);
        session._reader = new StreamReader(session._control.GetStream());
        session.Greeting = await session.ReadAsync();
        foreach (var command in logIn ? ["USER tester", "PASS secret", "TYPE I"] : Array.Empty<string>())
            await session.SendAsync(command);
        return session;
    }

    /// <summary>The reply's lines, or nothing if the server has hung up.</summary>
    public async Task<string> ReadAsync()
    {
        var reply = new StringBuilder();
        while (
            await _reader!.ReadLineAsync().WaitAsync(TimeSpan.FromSeconds(30)) is { } line
            && reply.Append(line).Append('\n') is not null
            && line is not [not ' ', _, _, ' ', ..]
        )
        {
            continue;
        }

        return reply.ToString().TrimEnd();
    }

    public async Task<string> SendAsync(string command)
    {
        await _control.GetStream().WriteAsync(Encoding.UTF8.GetBytes($"{command}\r\n"));
        return await ReadAsync();
    }

    public async Task<TcpClient> PassiveAsync()
    {
        var data = new TcpClient();
        await data.ConnectAsync(
            IPAddress.Loopback,
            int.Parse(Regex.Match(await SendAsync("EPSV"), @"\|(\d+)\|").Groups[1].Value, provider: null)
        );
        return data;
    }

    /// <summary>The data and the final reply, or only the refusal.</summary>
    public async Task<string> TransferAsync(string command, string upload = "")
    {
        using var data = await PassiveAsync();
        if (await SendAsync(command) is not ['1', ..] and var refusal)
            return refusal;
        var stream = data.GetStream();
        await stream.WriteAsync(Encoding.UTF8.GetBytes(upload));
        data.Client.Shutdown(SocketShutdown.Send);
        return await new StreamReader(stream).ReadToEndAsync() + await ReadAsync();
    }

    public void Dispose()
    {
        _reader?.Dispose();
        _control.Dispose();
    }
}
