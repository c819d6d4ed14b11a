using System.Globalization;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using System.Text;

namespace Conformance.Benchmarks;

/// <summary>An FTP client that is small enough to run thousands of times over. Given whom to trust, it uses TLS throughout.</summary>
internal sealed class LoadClient(X509ChainPolicy? trust, CancellationToken cancellation) : IDisposable
{
    private const int Block = 16 * 1024;

    private Stream _control = Stream.Null;
    private StreamReader _replies = StreamReader.Null;

    public async Task LogInAsync(int port)
    {
        UseForControl(await ConnectAsync(port));
        await ExpectAsync("220");
        if (trust is not null)
        {
            await SendAsync("AUTH TLS", "234");
            UseForControl(await SecureAsync(_control));
            await SendAsync("PBSZ 0", "200");
            await SendAsync("PROT P", "200");
        }

        await SendAsync("USER tester", "331");
        await SendAsync("PASS secret", "230");
        await SendAsync("TYPE I", "200");
    }

    /// <summary>Uploads a file and downloads it again.</summary>
    /// <exception cref="IOException">It failed, or other bytes came back.</exception>
    public async Task RoundTripAsync(string name, ReadOnlyMemory<byte> content)
    {
        await TransferAsync($"STOR {name}", data => UploadAsync(data, content));
        await TransferAsync($"RETR {name}", data => CompareAsync(data, content));
    }

    public void Dispose()
    {
        _replies.Dispose();
        _control.Dispose();
    }

    private void UseForControl(Stream stream)
    {
        _control = stream;
        _replies = new StreamReader(stream);
    }

    private async Task<Stream> ConnectAsync(int port)
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        await socket.ConnectAsync(IPAddress.Loopback, port, cancellation);
        return new NetworkStream(socket, ownsSocket: true);
    }

    private async Task<Stream> SecureAsync(Stream stream)
    {
        var tls = new SslStream(stream);
        var options = new SslClientAuthenticationOptions { TargetHost = "localhost", CertificateChainPolicy = trust };
        await tls.AuthenticateAsClientAsync(options, cancellation);
        return tls;
    }

    private async Task TransferAsync(string command, Func<Stream, Task> move)
    {
        var port = int.Parse((await SendAsync("EPSV", "229")).Split('|')[3], CultureInfo.InvariantCulture);
        await using (var plain = await ConnectAsync(port))
        {
            await SendAsync(command, "150");
            await using var data = trust is not null ? await SecureAsync(plain) : plain;
            await move(data);
        }

        await ExpectAsync("226");
    }

    private async Task UploadAsync(Stream data, ReadOnlyMemory<byte> content)
    {
        await data.WriteAsync(content, cancellation);
        if (data is SslStream tls)
            await tls.ShutdownAsync();
    }

    private async Task CompareAsync(Stream data, ReadOnlyMemory<byte> expected)
    {
        var buffer = new byte[Block];
        while (await data.ReadAsync(buffer, cancellation) is > 0 and var count)
        {
            if (!expected.Span.StartsWith(buffer.AsSpan(0, count)))
                throw new IOException("the download differs from the upload");
            expected = expected[count..];
        }

        if (!expected.IsEmpty)
            throw new IOException("the download is shorter than the upload");
    }

    private async Task<string> SendAsync(string command, string code)
    {
        await _control.WriteAsync(Encoding.ASCII.GetBytes($"{command}\r\n"), cancellation);
        return await ExpectAsync(code);
    }

    private async Task<string> ExpectAsync(string code)
    {
        var reply = await _replies.ReadLineAsync(cancellation) ?? "";
        return reply.StartsWith(code, StringComparison.Ordinal) ? reply : throw new IOException($"expected {code}, but got \"{reply}\"");
    }
}
