FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 WECARE_DATA_DIR=/data
COPY . /source
RUN pip install --no-cache-dir --constraint /source/requirements.txt /source \
    && useradd --system wecare \
    && install --directory --owner wecare --mode 700 /data

USER wecare
WORKDIR /data
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["wecare"]
CMD ["serve", "--host", "0.0.0.0"]
