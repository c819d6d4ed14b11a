using System.Buffers;

namespace Conformance.Apps.Ftp;

/// <summary>Converts between a file's bytes and the wire's, in pieces of any size.</summary>
internal abstract class Transcoder
{
    protected const byte CR = (byte)'\r',
        LF = (byte)'\n';

    public abstract void Convert(ReadOnlySpan<byte> input, IBufferWriter<byte> output);

    /// <summary>Writes what the end of the data calls for.</summary>
    public virtual void Finish(IBufferWriter<byte> output) { }
}

/// <summary>Ends each line with one CRLF (RFC 959 section 3.1.1.1).</summary>
internal sealed class AsciiEncoder : Transcoder
{
    private bool _afterCarriageReturn;

    public override void Convert(ReadOnlySpan<byte> input, IBufferWriter<byte> output)
    {
        var space = output.GetSpan(input.Length * 2);
        var count = 0;
        foreach (var value in input)
        {
            if (value == LF && !_afterCarriageReturn)
                space[count++] = CR;
            space[count++] = value;
            _afterCarriageReturn = value == CR;
        }

        output.Advance(count);
    }
}

/// <summary>Turns CRLF into LF. Any other CR is data.</summary>
internal sealed class AsciiDecoder : Transcoder
{
    private bool _holdsCarriageReturn;

    public override void Convert(ReadOnlySpan<byte> input, IBufferWriter<byte> output)
    {
        var space = output.GetSpan(input.Length + 1);
        var count = 0;
        foreach (var value in input)
        {
            if (_holdsCarriageReturn && value != LF)
                space[count++] = CR;
            _holdsCarriageReturn = value == CR;
            if (!_holdsCarriageReturn)
                space[count++] = value;
        }

        output.Advance(count);
    }

    public override void Finish(IBufferWriter<byte> output) => output.Write(_holdsCarriageReturn ? [CR] : []);
}

/// <summary>Sends each line as a record (RFC 959 section 3.4.1): FF 01 ends a record, FF 02 the file, and FF FF is the byte FF.</summary>
internal sealed class RecordEncoder : Transcoder
{
    public override void Convert(ReadOnlySpan<byte> input, IBufferWriter<byte> output)
    {
        foreach (var value in input)
        {
            output.Write(
                value switch
                {
                    LF => [0xFF, 1],
                    0xFF => [0xFF, 0xFF],
                    _ => [value],
                }
            );
        }
    }

    public override void Finish(IBufferWriter<byte> output) => output.Write<byte>([0xFF, 2]);
}

/// <summary>Stores each record as a line.</summary>
internal sealed class RecordDecoder : Transcoder
{
    private bool _escaped;

    public override void Convert(ReadOnlySpan<byte> input, IBufferWriter<byte> output)
    {
        foreach (var value in input)
        {
            if (_escaped ? value == 0xFF : value != 0xFF)
                output.Write([value]);
            else if (_escaped && (value & 1) != 0)
                output.Write([LF]);
            _escaped = !_escaped && value == 0xFF;
        }
    }
}
